#include <gtest/gtest.h>

#include "run.hpp"
#include "viscofilm/errors.hpp"

namespace viscofilm::test {
namespace {

template <class Error, class Action>
std::string message_of(Action action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

TEST(Integrator, ErrorFollowsTheTolerance) {
  const Case problem = small_film({"time.end=100", "domain.cells=40"});
  const double exact = Simulation(problem, "-ts_type film_bdf -ts_rtol 1e-11").at_end().h_max;
  struct Outcome {
    double error, steps;
  };
  const auto solve = [&](const std::string& options) -> Outcome {
    Simulation run(problem, options);
    const double error = std::abs(run.at_end().h_max - exact);
    return {error, static_cast<double>(run.integrator.counts().steps)};
  };
  // At order k, 10^(k + 1) times less tolerance takes 10 times the steps and gains k digits.
  for (const auto& [theta, order, tight] : {std::tuple{"0.5", 2, "1e-9"}, {"1", 1, "1e-8"}}) {
    const std::string scheme = std::string("-ts_theta_theta ") + theta + " -ts_rtol ";
    const Outcome rough = solve(scheme + "1e-6");
    const Outcome fine = solve(scheme + tight);
    EXPECT_GT(std::log10(rough.error / fine.error), order - 0.1) << theta;
    EXPECT_LT(fine.steps / rough.steps, 10.5) << theta;
  }
}

TEST(Integrator, CornerOfADropDoesNotRing) {
  const Case problem = parse_case(R"(
    substrate: {precursor: 0.02, contact_angle: 15}
    domain: {length: 4, cells: 400}
    initial: {shape: drop, radius: 3, angle: 30}
    time: {end: 1e9})")
                           .resolved;
  Simulation run(problem);
  // Ringing would hold the step down long after the drop has come to rest.
  while (!run.integrator.finished() && run.integrator.counts().steps < 1500) run.integrator.step();
  EXPECT_TRUE(run.integrator.finished());
  EXPECT_LT(run.measure().max_relative_rate, 1e-13);
}

TEST(Integrator, FollowsTheInstabilityOfACornerAtRest) {
  // The corner can tip either way. Stepping over its growth would dig a trench instead.
  const Case problem = parse_case(R"(
    fluid: {relaxation_time: 15, retardation_time: 0.01}
    substrate: {precursor: 0.005, contact_angle: 15}
    domain: {length: 2, cells: 4000}
    initial: {shape: drop, radius: 3, angle: 30, stress: at-rest}
    time: {end: 0.001})")
                           .resolved;
  const double resolved = Simulation(problem, "-ts_type film_bdf -ts_rtol 1e-10").at_end().h_min;
  EXPECT_NEAR(Simulation(problem).at_end().h_min / resolved, 1, 5e-3);
}

TEST(Integrator, ContinuesBitForBit) {
  for (const std::string scheme : {"film_theta", "film_bdf", "bdf"}) {
    const Case problem = small_film({"time.end=30", "fluid.retardation_time=2"});
    Simulation whole(problem, "-ts_type " + scheme);
    whole.at(1);
    const IntegratorMemory memory = whole.integrator.save();
    const auto equation = make_equation(PETSC_COMM_WORLD, problem);
    Integrator second(*equation);
    second.restore(memory.scalars,
                   [&](std::size_t k, Vec into) { check(VecCopy(memory.vectors.at(k), into)); });
    whole.at_end();
    while (!second.finished()) second.step();
    EXPECT_EQ(mismatch(second.state(), whole.integrator.state()), 0) << scheme;
    EXPECT_EQ(second.counts().newton_iterations, whole.integrator.counts().newton_iterations);
  }
}

TEST(Integrator, ContinuesWithAnotherScheme) {
  const Case problem = small_film({"time.end=100"});
  for (const auto& [first, then] :
       {std::pair{"film_theta", "film_bdf"}, {"film_bdf", "bdf"}, {"bdf", "film_theta"}}) {
    Simulation whole(problem, std::string("-ts_type ") + first);
    whole.at(20);
    const IntegratorMemory memory = whole.integrator.save();
    const Options other(std::string("-ts_type ") + then);
    const auto equation = make_equation(PETSC_COMM_WORLD, problem);
    Integrator second(*equation);
    second.restore(memory.scalars,
                   [&](std::size_t k, Vec into) { check(VecCopy(memory.vectors.at(k), into)); });
    while (!second.finished()) second.step();
    EXPECT_NEAR(make_gauge(*equation)->measure(second.state(), second.state(), 0).h_min,
                whole.at_end().h_min, 1e-6)
        << first << " then " << then;
  }
}

TEST(Options, EveryAllowedSolverGivesTheSameFilm) {
  const Case problem = small_film({"time.end=200", "domain.cells=60", "time.tolerance=1e-5"});
  const Diagnostics expected = Simulation(problem, "-ts_type film_bdf -ts_rtol 1e-9").at_end();
  for (const std::string options :
       {"-ts_type cn", "-ts_type theta -ts_theta_theta 0.505", "-ts_type bdf -ts_bdf_order 4",
        "-ts_type arkimex", "-ts_type arkimex -pc_type redundant",
        "-ts_type theta -ts_adapt_type basic -ts_rtol 1e-3", "-ts_adapt_type dsp",
        "-snes_type newtonls", "-snes_type ksponly", "-snes_lag_jacobian 2", "-snes_mf_operator 1",
        "-snes_fd_color 1 -pc_type redundant", "-ksp_type gmres", "-pc_type redundant",
        "-pc_type bjacobi -ksp_type preonly"}) {
    const Diagnostics found = Simulation(problem, options).at_end();
    EXPECT_NEAR(found.h_min, expected.h_min, 1e-4) << options;
    EXPECT_NEAR(found.mass, expected.mass, 1e-9) << options;
  }
}

TEST(Integrator, FusedIterationEqualsTheSeparatePasses) {
  for (const Overrides& regime : line_regimes()) {
    SCOPED_TRACE(testing::PrintToString(regime));
    const Case problem = small_film(
        regime + Overrides{"domain.cells=3301", "initial.wavenumber=1", "domain.wavelengths=1"});
    Simulation fused(problem, "-ts_adapt_type none -ts_dt 0.002");
    Simulation separate(problem, "-snes_max_it 12");
    for (int step = 0; step < 4; ++step) {
      fused.integrator.step();
      separate.integrator.step();
    }
    EXPECT_LT(mismatch(fused.integrator.state(), separate.integrator.state()), 1e-6);
  }
}

TEST(Options, WrongChoicesAreRefusedWithTheReason) {
  const std::vector<std::pair<std::string, std::string>> refusals{
      {"-ts_type rosw", "mass matrix"},
      {"-ts_type rk", "explicit"},
      {"-ts_theta_theta 0.3", "stiff modes grow"},
      {"-ts_type film_bdf -ts_bdf_order 7", "between 1 and 5"},
      {"-ts_max_time 5", "time.end"},
      {"-ts_adapt_type none", "-ts_dt"},
      {"-snes_type fas", "coarser grid"},
      {"-ts_dt -1", "not between"},
      {"-ksp_type cg", "not symmetric"},
      {"-pc_type lu -dm_mat_type sbaij", "not symmetric"},
      {"-pc_type lux", "lux"}};
  const Case problem = small_film({"domain.boundary=periodic", "domain.wavelengths=1"});
  for (const auto& refusal : refusals) {
    const auto message =
        message_of<InputError>([&] { const Simulation run(problem, refusal.first); });
    EXPECT_NE(message.find(refusal.second), std::string::npos) << refusal.first << ": " << message;
  }
}

TEST(Options, RenamedOnesWorkByEitherName) {
  for (const std::string name : {"-ts_dt", "-ts_time_step"}) {
    Simulation run(small_film({}), "-ts_adapt_type none " + name + " 0.25");
    run.integrator.step();
    EXPECT_EQ(run.integrator.time(), 0.25) << name;
  }
}

TEST(Options, CorrectionsAreNoted) {
  EXPECT_TRUE(Simulation(small_film({})).integrator.notes().empty());
  for (const std::string options :
       {"-ts_type cn", "-snes_rtol 1e-3", "-pc_type ilu -ksp_type preonly", "-pc_type sor"}) {
    EXPECT_EQ(Simulation(small_film({}), options).integrator.notes().size(), 1U) << options;
  }
}

TEST(Failure, IllPosedMaxwellFilmNamesCauseAndRemedy) {
  Simulation run(
      small_film({"fluid.relaxation_time=14", "fluid.retardation_time=0",
                  "substrate.precursor=0.01", "initial.thickness=0.1", "domain.cells=800"}));
  const auto message = message_of<SolverFailure>([&] { run.at_end(); });
  EXPECT_NE(message.find("ill-posed"), std::string::npos) << message;
  EXPECT_NE(message.find("fluid.retardation_time"), std::string::npos) << message;
  EXPECT_LT(run.integrator.counts().steps, 3000);
  EXPECT_GT(run.measure().h_min, 0);
}

TEST(Failure, LooseToleranceOnALongRunIsNone) {
  const Case problem = parse_case(R"(
    fluid: {relaxation_time: 10, retardation_time: 0.01}
    domain: {wavelengths: 0.5, spacing: 0.01}
    time: {end: 1e10, tolerance: 1e-2})")
                           .resolved;
  EXPECT_NEAR(Simulation(problem).at(4e5).h_max, 4.843, 0.01);
}

TEST(Failure, HopelessLinearSolverEndsTheRun) {
  Simulation run(small_film({"domain.cells=60"}), "-pc_type none -ksp_max_it 3");
  const auto message = message_of<SolverFailure>([&] { run.at_end(); });
  EXPECT_NE(message.find("linear solver"), std::string::npos) << message;
}

}  // namespace
}  // namespace viscofilm::test
