// What the mutation needs to know of a fleet. One lane drives one day.

__device__ inline Real left_out_value(const Tables& tables, const Sequence& orders, Real weight) {
    Real value = 0;
    for (int position = 0; position < orders.size; ++position) {
        const Node& order = tables.nodes[abs(orders[position])];
        value += order.optional != 0 ? order.skip_cost + weight * order.share : infinite();
    }
    return value;
}

// Of the trip that begins at the position.
__device__ inline Amount latest_release(const Node* nodes, const Sequence& stops, int position) {
    Amount release = nodes[-stops[position]].release;
    while (++position < stops.size && stops[position] > 0) {
        release = fmax(release, nodes[stops[position]].release);
    }
    return release;
}

// Its cost + weight * loss. It is infinite beyond a limit.
__device__ inline Real value_of(const Tables& tables, int kind, const Sequence& stops, Real weight,
                                Real) {
    if (stops.size == 0 || kind == LEFT_OUT) return left_out_value(tables, stops, weight);
    const Vehicle vehicle = vehicle_of(tables, kind);
    Day day = start_day(vehicle.rules);
    Trip trip = {};
    for (int position = 0; position < stops.size; ++position) {
        const int entry = stops[position];
        if (entry < 0) {
            if (position > 0) day = end_trip(vehicle, day, trip, false);
            trip = start_trip(vehicle.rules, day, latest_release(tables.nodes, stops, position));
        }
        extend_trip(vehicle, trip, abs(entry));
        if (trip.terms.excess > 0) return infinite();
    }
    const Totals total = totals_of(vehicle.rules, end_trip(vehicle, day, trip, true));
    return total.violation > 0 ? infinite() : total.cost() + weight * total.loss;
}

// A new trip may make room for any order.
__device__ inline bool may_take(const Tables&, const Sequence&, int) { return true; }
