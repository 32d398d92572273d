// Cutting a giant tour is a shortest path over its prefixes, whose arcs are routes or days.

// An arc, or the label of a prefix, which is the sum of the arcs of its best cut.
struct Cut {
    Real violation, value;
    Real price;   // of its vehicles. Within the value, a high one would drown the rest
    int columns;  // that it takes in a row, with a 0 after each route
    int kind;     // of its last arc,
    int start;    // and where that begins in the tour; negative until an arc reaches the prefix
};

// The least violation wins, and then the least value and price.
__device__ inline bool beats(const Cut& one, const Cut& other) {
    if (one.violation != other.violation) return one.violation < other.violation;
    return one.value - other.value < other.price - one.price;
}

__device__ inline Cut follow(const Cut& label, const Cut& arc) {
    return {label.violation + arc.violation, label.value + arc.value, label.price + arc.price,
            label.columns + arc.columns,     arc.kind,                arc.start};
}

// For each vehicle type.
struct Tariff {
    Real price;
    int raises, used;
};

// What the search for the vehicles' prices makes of a tour's latest cut.
struct Verdict {
    bool keep;  // it is the best so far
    bool done;
};
