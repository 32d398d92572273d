// The rules of fleets. A trip is a route of rules.cuh whose rules are its type's, and whose depot
// opens when it may leave. A day grows trip by trip.

using VehicleType = Rules;  // here Rules is written from VEHICLE_TYPE, and Node from FLEET_NODE

// The tables as one type sees them: its own rules, and its own roads.
struct Vehicle : Tables {
    int kind;
};

// What stops and roads add up to.
struct Terms {
    Real transport, damage, penalty, loss;
    Amount excess, distance;
    int stops;
};

// A vehicle after whole trips, timed as if each left as early as it may.
struct Day {
    int trips;
    Amount began;          // the first trip's earliest start
    Amount home;           // when the last trip ended
    Amount waited, slack;  // W and S of the slack rule, over the whole day
    Terms terms;
};

// Loops over the further loads are unrolled, so that these stay in registers.
struct Cargo {
    Amount picked;
    Amount peak;  // the most on board, of demand and pickups
    Amount loads[FURTHER_LOADS];
};

// A trip under way.
struct Trip {
    Amount earliest;
    int here;
    Walk walk;
    Cargo cargo;
    Terms terms;  // of the day so far
};

constexpr Amount AT_ONCE = Amount(-UNLIMITED);  // a release

__device__ inline Vehicle vehicle_of(const Tables& tables, int kind) {
    const VehicleType& type = tables.types[kind];
    const long long roads = type.roads * tables.shape.places;
    return {{tables.shape, type, tables.types, tables.nodes, tables.distance + roads,
             tables.travel + roads},
            kind};
}

// The cargo with one more order, whose demand rides from the start.
__device__ inline Cargo loaded(const VehicleType& type, Cargo cargo, const Node& order) {
    cargo.picked += order.pickup;
    cargo.peak = fmax(cargo.peak + order.demand, cargo.picked);
#pragma unroll
    for (int load = 0; load < FURTHER_LOADS; ++load) {
        if (load < type.further_loads) cargo.loads[load] += order.loads[load];
    }
    return cargo;
}

__device__ inline Amount overload(const VehicleType& type, const Cargo& cargo) {
    Amount excess = over(cargo.peak, type.max_load);
#pragma unroll
    for (int load = 0; load < FURTHER_LOADS; ++load) {
        if (load < type.further_loads) excess += over(cargo.loads[load], type.capacities[load]);
    }
    return excess;
}

__device__ inline Day start_day(const VehicleType& type) {
    return {0, type.opening, type.opening, 0, type.first_slack, {}};
}

// When the vehicle could leave again.
__device__ inline Amount free_at(const VehicleType& type, const Day& day) {
    return day.trips > 0 ? day.home + type.reload_time : day.home;
}

// `release` is the latest among the orders that it will serve.
__device__ inline Trip start_trip(const VehicleType& type, const Day& day, Amount release) {
    Walk walk = depart(type);
    walk.clock = fmax(free_at(type, day), release);
    return {walk.clock, int(type.depot), walk, {}, day.terms};
}

__device__ inline void extend_trip(const Vehicle& vehicle, Trip& trip, int there) {
    const VehicleType& type = vehicle.rules;
    Node order = vehicle.nodes[there];
    order.decay_rate *= type.decay_factor;
    order.max_age = fmin(order.max_age, order.fresh_age * type.age_factor + Amount(TOLERANCE));
    const Leg leg = vehicle.leg(trip.here, there);
    const Visit stop = extend(type, trip.walk, leg, order, trip.earliest);

    Terms& terms = trip.terms;
    terms.transport += stop.transport;
    terms.damage += stop.damage;
    terms.penalty += stop.penalty + Real(order.driver == type.driver ? 0 : order.change_cost);
    terms.loss += stop.loss;
    terms.excess += stop.excess + (order.barred >> vehicle.kind & 1);
    terms.distance += leg.distance;
    terms.stops += 1;
    trip.cargo = loaded(type, trip.cargo, vehicle.nodes[there]);
    trip.here = there;
}

// Drive to the day's end, or else back to reload.
__device__ inline Day end_trip(const Vehicle& vehicle, const Day& day, const Trip& trip,
                               bool is_last) {
    const VehicleType& type = vehicle.rules;
    const int target = int(is_last ? type.end : type.depot);
    const Amount closing = is_last ? Amount(UNLIMITED) : type.depot_closing;
    Terms terms = trip.terms;
    Amount home = trip.walk.clock;
    if (target != ANYWHERE) {
        const Leg leg = vehicle.leg(trip.here, target);
        home = arrive(type, trip.walk, leg);
        terms.transport += transport(type, leg);
        terms.distance += leg.distance;
    }
    terms.excess += over(home, closing) + overload(type, trip.cargo);

    // Waiting for goods counts, but not before the first trip.
    const bool is_first = day.trips == 0;
    const Amount before = is_first ? 0 : day.waited + (trip.earliest - free_at(type, day));
    const Amount waited = before + trip.walk.waited;
    // A later start may no more bring the vehicle late to reload than late to an order.
    const Amount to_spare = over(closing - Amount(TOLERANCE), home);
    const Amount slack = fmin(before + trip.walk.slack, waited + to_spare);
    const Amount began = is_first ? trip.earliest : day.began;
    return {day.trips + 1, began, home, waited, fmin(day.slack, slack), terms};
}

// The excess of a day that no further stop can mend.
__device__ inline Amount lasting_excess(const VehicleType& type, const Day& day) {
    return day.terms.excess + over(day.terms.stops, type.max_stops) +
           over(day.trips, type.max_trips);
}

// Of a whole day. Its wage counts as transport.
__device__ inline Totals totals_of(const VehicleType& type, const Day& day) {
    const Terms& terms = day.terms;
    const Amount duration = day.home - day.began - fmin(day.waited, day.slack);
    const Amount excess = over(day.home, type.closing) + over(duration, type.max_duration) +
                          over(terms.distance, type.max_distance);
    return {lasting_excess(type, day) + excess, type.fixed_cost,
            terms.transport + type.duration_cost * duration, terms.damage, terms.penalty, terms.loss};
}
