// The machine's limits, as JSON: the bandwidth of a triad over so many bytes in all, and on two or
// more ranks the time of a short message.
//
//     [mpiexec -n N] machine_probe BYTES

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

/// The best of five, after all ranks have met.
template <class Work>
double seconds_of(Work work) {
  double best = 1e300;
  for (int round = 0; round < 5; ++round) {
    MPI_Barrier(MPI_COMM_WORLD);
    const double began = MPI_Wtime();
    work();
    MPI_Barrier(MPI_COMM_WORLD);
    best = std::min(best, MPI_Wtime() - began);
  }
  return best;
}

double triad_bandwidth(double bytes, int ranks) {
  const auto size = static_cast<std::size_t>(bytes / ranks / 24);
  std::vector<double> a(size, 0);
  std::vector<double> b(size, 1);
  const std::vector<double> c(size, 2);
  const int repeats = std::max(1, static_cast<int>(2e9 / bytes));
  return bytes * repeats / seconds_of([&] {
           for (int repeat = 0; repeat < repeats; ++repeat) {
             for (std::size_t i = 0; i < size; ++i) a[i] = b[i] + 0.5 * c[i];
             a.swap(b);
           }
         });
}

double message_seconds(int rank) {
  constexpr int trips = 20000;
  std::array<double, 20> message{};  // as long as a rank's share of the interface system
  return seconds_of([&] {
           for (int half = 0; rank < 2 && half < 2 * trips; ++half) {
             if (half % 2 == rank) {
               MPI_Send(message.data(), message.size(), MPI_DOUBLE, 1 - rank, 0, MPI_COMM_WORLD);
             } else {
               MPI_Recv(message.data(), message.size(), MPI_DOUBLE, 1 - rank, 0, MPI_COMM_WORLD,
                        MPI_STATUS_IGNORE);
             }
           }
         }) /
         (2 * trips);
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const double bandwidth = triad_bandwidth(argc > 1 ? std::atof(argv[1]) : 1e9, ranks);
  const double message = ranks > 1 ? message_seconds(rank) : 0;
  if (rank == 0) {
    std::printf("{\"bandwidth\": %.6g, \"message_seconds\": %.6g}\n", bandwidth, message);
  }
  return MPI_Finalize();
}
