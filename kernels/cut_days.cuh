// What split.cuh needs to know of a fleet, whose arcs are vehicles' days and left-out orders.

// A day that may still grow.
struct Draft {
    Day day;
    Trip trip;
    int trip_first;  // where among the day's stops the trip begins,
    int driven;      // and how far it is driven: short of `stops` while it is driven again
    int stops;
    bool open;
};

// Whether a trip ends before a tour's entry. `trips` counts the day's earlier trips.
__device__ inline bool reloads(const Vehicle& vehicle, int trips, const Cargo& cargo, int entry) {
    const VehicleType& type = vehicle.rules;
    if (trips + 1 >= type.max_trips) return false;
    return entry < 0 || overload(type, loaded(type, cargo, vehicle.nodes[entry])) > 0;
}

__device__ inline Draft begin_draft(const Vehicle& vehicle) {
    const Day day = start_day(vehicle.rules);
    return {day, start_trip(vehicle.rules, day, AT_ONCE), 0, 0, 0, true};
}

// A reload starts a new trip, and later goods start this one again.
__device__ inline void make_ready(const Vehicle& vehicle, int entry, Draft& draft) {
    const Amount release = vehicle.nodes[abs(entry)].release;
    if (draft.stops > 0 && reloads(vehicle, draft.day.trips, draft.trip.cargo, entry)) {
        draft.day = end_trip(vehicle, draft.day, draft.trip, false);
        draft.trip_first = draft.stops;
    }
    if (draft.stops == draft.trip_first || release > draft.trip.earliest) {
        draft.trip = start_trip(vehicle.rules, draft.day, release);
        draft.driven = draft.trip_first;
    }
}

// Serves one stop, and tells whether that makes an arc. One that is served again makes none.
__device__ inline bool grow(const Vehicle& vehicle, const int* ahead, Real weight, Draft& draft,
                            Cut& arc) {
    const VehicleType& type = vehicle.rules;
    if (draft.driven == draft.stops) make_ready(vehicle, ahead[draft.stops], draft);
    extend_trip(vehicle, draft.trip, abs(ahead[draft.driven++]));
    if (draft.driven <= draft.stops) return false;

    const Day whole = end_trip(vehicle, draft.day, draft.trip, true);
    draft.open = lasting_excess(type, whole) == 0;
    if (!draft.open && draft.stops > 0) return false;  // only a lone stop may break these limits
    draft.stops += 1;

    const Totals totals = totals_of(type, whole);
    arc.violation = totals.violation;
    arc.value = totals.cost() + weight * totals.loss;
    arc.columns = draft.stops + whole.trips + 1;
    return true;
}

// Makes the arc that leaves an order out, if it may be.
__device__ inline bool leave_out(const Tables& tables, int entry, Real weight, Cut& arc) {
    const Node& order = tables.nodes[abs(entry)];
    arc.value = order.skip_cost + weight * order.share;
    return order.optional != 0;
}

// The loads alone decide where a day reloads, so it need not be driven again.
__device__ inline void write_arc(const Tables& tables, int kind, const int* entries, int stops,
                                 int* row) {
    const Vehicle vehicle = vehicle_of(tables, kind);
    Cargo cargo = {};
    *row++ = type_mark(kind);
    for (int stop = 0, trips = 0; stop < stops; ++stop) {
        if (stop > 0 && reloads(vehicle, trips, cargo, entries[stop])) {
            *row++ = RELOAD;
            cargo = {};
            ++trips;
        }
        const int order = abs(entries[stop]);
        cargo = loaded(vehicle.rules, cargo, tables.nodes[order]);
        *row++ = order;
    }
    *row = 0;
}

// Backend._fit_types: raises the prices of the types that a cut overuses, and keeps the best cut.
struct PriceSearch {
    int cuts;
    Real violation, value;  // of the best
    Real day_value;         // of the first cut's mean day

    __device__ Verdict review(const Tables& tables, const Cut* labels, int, Tariff* tariffs) {
        const int lane = threadIdx.x, kinds = tables.kinds();
        const Cut cut = labels[tables.shape.orders];
        // A lane keeps to every 32nd type.
        for (int kind = lane; kind < kinds; kind += WARP) tariffs[kind].used = 0;
        int days = 0;
        for (int end = tables.shape.orders; end > 0; end = labels[end].start) {
            const int kind = labels[end].kind;
            days += kind != LEFT_OUT;
            if (kind != LEFT_OUT && kind % WARP == lane) tariffs[kind].used += 1;
        }
        if (cuts++ == 0) day_value = (cut.value + 1) / max(days, 1);

        constexpr int RAISES = sizeof(TYPE_PRICES) / sizeof(Real) - 1;
        int lacking = 0;
        for (int kind = lane; kind < kinds; kind += WARP) {
            Tariff& tariff = tariffs[kind];
            const int too_many = max(tariff.used - int(tables.types[kind].fleet), 0);
            lacking += too_many;
            tariff.raises = min(tariff.raises + (too_many > 0), RAISES);
            tariff.price = TYPE_PRICES[tariff.raises] * day_value;
        }
        lacking = sum_warp(lacking);

        const Real excess = cut.violation + lacking;
        const bool ties = fabs(excess - violation) <= Real(1e-9) * violation;  // but for rounding
        const bool keep = cuts == 1 || (ties ? cut.value < value : excess < violation);
        if (keep) violation = excess, value = cut.value;
        return {keep, lacking == 0 || cuts > RAISES};
    }
};
