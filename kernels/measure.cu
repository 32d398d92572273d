// Tells the host how large the Workspace of this program's job is.
extern "C" __global__ void __launch_bounds__(WARP) measure(const Shape shape, long long* bytes) {
    Ruler ruler = {0};
    Workspace(shape, ruler);
    if (threadIdx.x == 0) *bytes = ruler.bytes;
}
