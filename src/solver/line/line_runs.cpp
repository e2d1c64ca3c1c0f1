#include "solver/line/line_runs.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "petsc/log.hpp"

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
  RankTree(const Grid& grid, int tag)
      : comm_(grid.comm()), periodic_(grid.x().periodic), tag_(tag) {
    MPI_Comm_rank(comm_, &rank_);
    MPI_Comm_size(comm_, &ranks_);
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
  int rank_ = 0, ranks_ = 1, tag_;
};

}  // namespace

LineRuns::LineRuns(const Grid& grid) : grid_(grid) {
  petsc::check(PetscCommGetNewTag(grid.comm(), &tag_));
  std::ptrdiff_t begin = 0;
  while (const auto length =
             std::min(Tile::longest, (grid.owned_cells() - 1 - begin) / simd::lanes)) {
    tiles_.push_back({begin, length, tiles_.size() * simd::lanes});
    begin += length * simd::lanes;
  }
  rest_ = {begin, grid.owned_cells() - begin, tiles_.size() * simd::lanes};
  runs_.resize(rest_.first_run + 1);
  before_.resize(count());
  ends_.resize(count());
}

void LineRuns::set(const Tile& tile, const two_port::Run<Pack>& runs) {
  for (int lane = 0; lane < simd::lanes; ++lane)
    runs_[tile.first_run + lane] = get_lane(runs, lane);
}

void LineRuns::find_ends(bool leak) {
  Run all;
  if (leak && grid_.x().first == 0) all.outflow.by_next_value.a = -1;
  for (std::size_t k = 0; k < count(); ++k) {
    before_[k] = all;
    all = join(all, runs_[k]);
  }
  Ends ends = RankTree(grid_, tag_).ends_of(all);
  for (std::size_t k = count(); k-- > 0;) ends_[k] = split(before_[k], runs_[k], ends);
}

two_port::Ends<Pack> LineRuns::ends(Pack /*lanes*/, const Tile& tile) const {
  two_port::Ends<Pack> wide;
  for (int lane = 0; lane < simd::lanes; ++lane) {
    set_lane(wide.inflow, lane, ends_[tile.first_run + lane].inflow);
    set_lane(wide.next_value, lane, ends_[tile.first_run + lane].next_value);
  }
  return wide;
}

}  // namespace viscofilm
