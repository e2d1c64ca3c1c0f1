#include "solver/line/line_solver.hpp"

#include <algorithm>
#include <bit>

#include "petsc/log.hpp"
#include "solver/line/line_sweeps.hpp"

namespace viscofilm {
namespace {

using Run = two_port::Run<double>;
using Ends = two_port::Ends<double>;
using simd::Pack;

Run get_lane(const two_port::Run<Pack>& wide, int lane) {
  constexpr std::size_t size = sizeof(Run) / sizeof(double);
  const auto packs = std::bit_cast<std::array<Pack, size>>(wide);
  std::array<double, size> values{};
  for (std::size_t k = 0; k < size; ++k) values[k] = packs[k][lane];
  return std::bit_cast<Run>(values);
}

void set_lane(two_port::Vector<Pack>& wide, int lane, const two_port::Vector<double>& value) {
  wide.first[lane] = value.first;
  wide.second[lane] = value.second;
}

/// Joins the ranks' runs up a binary tree and splits the ends down it: 2 log₂(ranks) messages of
/// at most 160 bytes, one after another.
class RankTree {
 public:
  explicit RankTree(const Grid& grid) : comm_(grid.comm()), periodic_(grid.x().periodic) {
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &ranks_);
    petsc::check(PetscCommGetNewTag(comm_, &tag_));
  }

  [[nodiscard]] Ends ends_of(const Run& mine) const {
    static const petsc::LogEvent event("FilmInterface");
    const petsc::LogEvent::Scope timed(event);
    return ends_of(mine, 1);
  }

 private:
  /// `left` is the run of the `span` ranks from this one on.
  [[nodiscard]] Ends ends_of(const Run& left, int span) const {
    if (span >= ranks_) return periodic_ ? close_periodically(left) : close_by_walls(left);
    if ((rank_ & span) != 0) {
      send(left, rank_ - span);
      return receive<Ends>(rank_ - span);
    }
    if (rank_ + span >= ranks_) return ends_of(left, 2 * span);
    const auto right = receive<Run>(rank_ + span);
    Ends ends = ends_of(join(left, right), 2 * span);
    send(split(left, right, ends), rank_ + span);
    return ends;
  }

  template <class Doubles>
  void send(const Doubles& message, int to) const {
    constexpr int size = sizeof message / sizeof(double);
    MPI_Send(&message, size, MPI_DOUBLE, to, tag_, comm_);
  }

  template <class Doubles>
  [[nodiscard]] Doubles receive(int from) const {
    Doubles message;
    constexpr int size = sizeof message / sizeof(double);
    MPI_Recv(&message, size, MPI_DOUBLE, from, tag_, comm_, MPI_STATUS_IGNORE);
    return message;
  }

  MPI_Comm comm_;
  bool periodic_;
  int rank_ = 0, ranks_ = 1, tag_ = 0;
};

/// Each lane has an equal stretch of the rank's cells, cut into `tiles_` runs; the few cells left
/// over make a last run.
template <class Flow>
class LineSolver : public CondensedSolver {
 public:
  LineSolver(const LineEquation& equation, const Flow& flow)
      : equation_(equation),
        flow_(flow),
        tree_(equation.grid()),
        cells_(equation.grid().owned_cells()),
        stretch_(cells_ / simd::lanes),
        tiles_((stretch_ + run_length - 1) / run_length),
        runs_(simd::lanes * tiles_ + 1),
        before_(runs_.size()),
        ends_(runs_.size()) {}

  bool solve(Vec right_side, Vec solution) override {
    static const petsc::LogEvent event("FilmLineSolve");
    const petsc::LogEvent::Scope timed(event);
    const petsc::ReadArray side(right_side);
    const petsc::WriteArray values(solution);
    LineSweeps<Pack, Flow> wide(equation_, flow_, side.data(), stretch_);
    LineSweeps<double, Flow> rest(equation_, flow_, side.data(), 0);

    for (std::ptrdiff_t tile = 0; tile < tiles_; ++tile) {
      const auto runs = wide.reduce(tile * run_length, tile_end(tile));
      for (int lane = 0; lane < simd::lanes; ++lane)
        runs_[lane * tiles_ + tile] = get_lane(runs, lane);
    }
    runs_.back() = rest.reduce(simd::lanes * stretch_, cells_);

    find_ends();

    for (std::ptrdiff_t tile = 0; tile < tiles_; ++tile) {
      two_port::Ends<Pack> ends;
      for (int lane = 0; lane < simd::lanes; ++lane) {
        set_lane(ends.inflow, lane, ends_[lane * tiles_ + tile].inflow);
        set_lane(ends.next_value, lane, ends_[lane * tiles_ + tile].next_value);
      }
      wide.solve(tile * run_length, tile_end(tile), ends, values.data());
    }
    rest.solve(simd::lanes * stretch_, cells_, ends_.back(), values.data());

    // A wall has no force, whatever the sweeps made of the cell beyond it.
    if constexpr (Flow::kinds > 0) {
      const Axis& x = equation_.grid().x();
      if (x.wall_after(x.first + x.owned - 1)) {
        const std::ptrdiff_t last = (cells_ - 1) * equation_.grid().fields();
        CondensedFlow(flow_, equation_.shift())
            .template expand<double>({}, {}, {&side[last], 0}, {&values[last], 0});
      }
    }
    return true;
  }

  void view(PetscViewer viewer) const override {
    petsc::check(PetscViewerASCIIPrintf(
        viewer, "  direct solve of the 2x2 block tridiagonal system in %d vector lanes\n",
        simd::lanes));
  }

 private:
  static constexpr std::ptrdiff_t run_length = LineSweeps<Pack, Flow>::longest_run;

  [[nodiscard]] std::ptrdiff_t tile_end(std::ptrdiff_t tile) const {
    return std::min((tile + 1) * run_length, stretch_);
  }

  void find_ends() {
    Run all;
    if (equation_.grid().x().first == 0 &&
        leaves_mass_free(equation_.problem(), equation_.shift())) {
      all.outflow.by_next_value.a = -1;
    }
    for (std::size_t k = 0; k < runs_.size(); ++k) {
      before_[k] = all;
      all = join(all, runs_[k]);
    }
    Ends ends = tree_.ends_of(all);
    for (std::size_t k = runs_.size(); k-- > 0;) ends_[k] = split(before_[k], runs_[k], ends);
  }

  const LineEquation& equation_;
  Flow flow_;
  RankTree tree_;
  std::ptrdiff_t cells_, stretch_, tiles_;
  std::vector<Run> runs_;
  std::vector<Run> before_;  // all the runs before each, joined
  std::vector<Ends> ends_;
};

}  // namespace

std::unique_ptr<CondensedSolver> make_line_solver(const LineEquation& equation) {
  return equation.model().with_flow(
      [&]<class Flow>(const Flow& flow) -> std::unique_ptr<CondensedSolver> {
        return std::make_unique<LineSolver<Flow>>(equation, flow);
      });
}

}  // namespace viscofilm
