// A held population's scores are (3, plans), so that the first two rows are the keys of a sort.

struct Fitness {
    double loss, cost, violation;
};

__device__ inline Fitness fitness_of(const double* scores, long long plans, long long plan) {
    return {scores[plan], scores[plans + plan], scores[2 * plans + plan]};
}

__device__ inline void set_fitness(double* scores, long long plans, long long plan, Fitness its) {
    scores[plan] = its.loss, scores[plans + plan] = its.cost;
    scores[2 * plans + plan] = its.violation;
}
