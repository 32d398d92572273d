// The roads between stops, where a road server gave them.

// An encoded polyline: steps in latitude and longitude, of five bits a character.
function decoded(text) {
  const steps = [];
  let value = 0, shift = 0;
  for (const character of text) {
    const bits = character.charCodeAt(0) - 63;
    value |= (bits & 31) << shift;
    shift += 5;
    if (bits >= 32) continue;
    steps.push(value & 1 ? ~(value >> 1) : value >> 1);
    value = shift = 0;
  }
  let lat = 0, lon = 0;
  return Array.from({ length: steps.length / 2 }, (_, i) => {
    lat += steps[2 * i];
    lon += steps[2 * i + 1];
    return { place: [lon / 1e5, lat / 1e5] };
  });
}

// For each leg of a trip, its bends. A straight line has none.
function bendsOf(route, { origin, stops, destination }) {
  const shapes = report.roadShapes[route.type?.name ?? "vehicle"] ?? {};
  const ends = [...stops.map((stop) => stop.order), ...(destination ? [destination] : [])];
  return ends.map((end, i) => decoded(shapes[`${(ends[i - 1] ?? origin).node}-${end.node}`] ?? ""));
}

// Every point that a route passes, from its depot on.
const wayOf = (route) =>
  route.trips.flatMap((trip) => {
    const end = (leg) => trip.stops[leg]?.order ?? trip.destination;
    return [trip.origin, ...bendsOf(route, trip).flatMap((bends, leg) => [...bends, end(leg)])];
  });
