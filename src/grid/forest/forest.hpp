#pragma once

#include <mpi.h>

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "case/block_plan.hpp"

namespace viscofilm::forest {

/// A block, by its level and by its column and row among all that this level could have.
struct Leaf {
  int level = 0;
  std::array<int, 2> at{};

  /// Which child of its parent it is, with x fastest.
  [[nodiscard]] int quarter() const { return at[0] % 2 + 2 * (at[1] % 2); }
  /// A number that no other leaf has.
  [[nodiscard]] std::uint64_t key() const {
    return std::uint64_t(level) << 58U | std::uint64_t(at[1]) << 29U | std::uint64_t(at[0]);
  }
};

/// What lies beyond one side of a block.
struct Border {
  enum Kind : std::uint8_t { wall, same, coarser, finer };

  Kind kind = wall;
  std::uint8_t half = 0;        // of a coarser block's side
  std::array<int, 2> blocks{};  // the second only if they are finer
};

enum class Wish : std::uint8_t { merge, keep, split };

/// Where a new block comes from. If it has merged, the other three follow `block`.
struct Origin {
  int block = 0;
  Wish change = Wish::keep;
  int quarter = 0;  // if it has been split off
};

/// How one forest has become another. Each rank makes new blocks from its own, in the order of
/// `origins`, and they are then dealt out anew.
class Succession {
 public:
  std::vector<Origin> origins;

  /// Collective. Takes an item for each origin to the new forest's ranks, or back from them.
  template <class Item>
  void deal(const Item* made, Item* dealt, std::size_t each = 1) const {
    move(made_, dealt_, made, dealt, each * sizeof(Item));
  }
  template <class Item>
  void recall(const Item* dealt, Item* made) const {
    move(dealt_, made_, dealt, made, sizeof(Item));
  }

 private:
  friend class Forest;
  using Shares = std::vector<std::int64_t>;  // each rank's first block, and then their number

  void move(const Shares& from, const Shares& to, const void* source, void* target,
            std::size_t bytes) const;

  MPI_Comm comm_ = MPI_COMM_NULL;
  Shares made_, dealt_;
};

/// The blocks of an adaptive surface, as p4est keeps them: in Morton order, in equal shares that
/// part no four siblings, and with neighbours that differ by one level at most.
///
/// A rank counts its own blocks from 0, and then its ghosts: those of other ranks that touch them.
/// A forest never changes, and its copies share it. All that makes one is collective, and throws
/// InputError in a build without p4est.
class Forest {
 public:
  /// One level everywhere.
  Forest(MPI_Comm comm, const Domain& domain, int level);
  /// From the leaves of another, of which each rank has any stretch, in order.
  Forest(MPI_Comm comm, const Domain& domain, std::span<const Leaf> leaves);

  /// A block changes by one level at most. Siblings merge only if all four wish to.
  [[nodiscard]] Forest changed(std::span<const Wish> wishes, Succession& succession) const;

  [[nodiscard]] MPI_Comm comm() const { return comm_; }
  [[nodiscard]] int size() const { return static_cast<int>(borders_.size()); }
  [[nodiscard]] int size_with_ghosts() const { return static_cast<int>(leaves_.size()); }
  [[nodiscard]] std::int64_t total() const { return total_; }
  /// The finest level on any rank.
  [[nodiscard]] int deepest() const { return deepest_; }
  [[nodiscard]] const Leaf& leaf(int block) const { return leaves_[block]; }
  /// Its place among the blocks of all ranks.
  [[nodiscard]] std::int64_t number(int block) const { return numbers_[block]; }
  [[nodiscard]] const std::array<Border, 4>& borders(int block) const { return borders_[block]; }

  /// Collective. Copies their owners' items to the ghosts.
  template <class Item>
  void share(std::vector<Item>& items) const {
    share_bytes(reinterpret_cast<std::byte*>(items.data()), sizeof(Item));
  }

 private:
  struct Trees;

  explicit Forest(std::shared_ptr<Trees> trees);
  void share_bytes(std::byte* items, std::size_t bytes) const;

  std::shared_ptr<Trees> trees_;
  MPI_Comm comm_ = MPI_COMM_NULL;
  std::vector<Leaf> leaves_;
  std::vector<std::int64_t> numbers_;
  std::vector<std::array<Border, 4>> borders_;
  std::int64_t total_ = 0;
  int deepest_ = 0;
};

}  // namespace viscofilm::forest
