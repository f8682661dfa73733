/* The sizes of the objective's solvers, and their places in the workspace. */
#pragma once

#include "kernels/objective/objective.h"

int secf_plan_objective(size_t points, size_t before, size_t after, size_t rank, size_t pairs,
                        struct objective_problem *problem);
