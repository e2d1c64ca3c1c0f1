#include <gtest/gtest.h>
#include <petscsys.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
extern "C" const char* __lsan_default_suppressions() { return "leak:libpmix.so"; }
#else
#define __lsan_disable()
#define __lsan_enable()
#define __lsan_do_leak_check()
#endif

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  // MPI leaks as it starts and ends, so leaks are looked for only in between.
  __lsan_disable();
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  __lsan_enable();
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  const int status = RUN_ALL_TESTS();
  __lsan_do_leak_check();
  PetscCall(PetscFinalize());
  return status;
}
