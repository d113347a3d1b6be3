namespace MedReg.Core.Kernels;

/// <summary>Plain scalar arithmetic, which defines what each lane of a register must compute.</summary>
internal readonly unsafe struct OneLane(float value) : ILanes<OneLane>
{
    private readonly float v = value;

    public static int Count => 1;

    private int Bits => BitConverter.SingleToInt32Bits(v);

    public static OneLane Splat(float value) => new(value);

    public static OneLane SplatInt(int value) => new(BitConverter.Int32BitsToSingle(value));

    public static OneLane Load(void* address) => new(*(float*)address);

    public static (OneLane Low, OneLane High) LoadPairs(ulong* address) =>
        (SplatInt((int)*address), SplatInt((int)(*address >> 32)));

    public static void Store(OneLane lanes, void* address) => *(float*)address = lanes.v;

    public static OneLane operator +(OneLane a, OneLane b) => new(a.v + b.v);

    public static OneLane operator -(OneLane a, OneLane b) => new(a.v - b.v);

    public static OneLane operator *(OneLane a, OneLane b) => new(a.v * b.v);

    public static OneLane operator /(OneLane a, OneLane b) => new(a.v / b.v);

    public static OneLane operator &(OneLane a, OneLane b) => SplatInt(a.Bits & b.Bits);

    public static OneLane Sqrt(OneLane a) => new(MathF.Sqrt(a.v));

    public static OneLane Max(OneLane a, OneLane b) => a.v > b.v ? a : b;

    public static OneLane AddInts(OneLane a, OneLane b) => SplatInt(a.Bits + b.Bits);

    public static OneLane MultiplyInts(OneLane a, OneLane b) => SplatInt(a.Bits * b.Bits);

    public static OneLane Truncate(OneLane floats) => SplatInt((int)floats.v);

    public static OneLane ToFloats(OneLane ints) => new(ints.Bits);

    public static OneLane ByteOf(OneLane lanes, int index) => new((lanes.Bits >>> (8 * index)) & 255);

    public static OneLane Within(OneLane value, OneLane low, OneLane high) =>
        SplatInt(value.v >= low.v && value.v < high.v ? -1 : 0);

    public static OneLane UnlessNoData(OneLane a, OneLane b, OneLane value, OneLane otherwise)
    {
        for (int index = 0; index < 4; index++)
        {
            if (ByteOf(a, index).v == CellVolume.NoData || ByteOf(b, index).v == CellVolume.NoData)
                return otherwise;
        }
        return value;
    }
}
