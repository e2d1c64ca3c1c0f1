#pragma once

// Matrices and preconditioners that call an object of ours.

#include <petscpc.h>

#include "viscofilm/petsc/call.hpp"

namespace viscofilm::petsc {

template <class Context>
Context& shell_context(Mat shell) {
  Context* context = nullptr;
  check(MatShellGetContext(shell, static_cast<void*>(&context)));
  return *context;
}

template <class Context>
Context& shell_context(PC shell) {
  Context* context = nullptr;
  check(PCShellGetContext(shell, static_cast<void*>(&context)));
  return *context;
}

template <class Function>
void set_operation(Mat shell, MatOperation operation, Function* function) {
  check(MatShellSetOperation(shell, operation, reinterpret_cast<void (*)()>(function)));
}

/// The product or the application of a shell whose context has `Method(Vec in, Vec out)`.
template <class Context, auto Method, class Shell>
PetscErrorCode call_context(Shell shell, Vec in, Vec out) {
  return guarded([&] { (shell_context<Context>(shell).*Method)(in, out); });
}

/// Makes `pc` apply a method of `context`, which must outlive it.
template <auto Method, class Context>
void make_shell(PC pc, const char* name, Context* context) {
  check(PCSetType(pc, PCSHELL));
  check(PCShellSetName(pc, name));
  check(PCShellSetContext(pc, context));
  check(PCShellSetApply(pc, call_context<Context, Method, PC>));
}

}  // namespace viscofilm::petsc
