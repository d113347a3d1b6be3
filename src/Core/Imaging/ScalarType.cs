namespace MedReg.Core.Imaging;

internal enum ScalarType
{
    UInt8,
    Int8,
    UInt16,
    Int16,
    UInt32,
    Int32,
    UInt64,
    Int64,
    Float32,
    Float64,
}

internal static class ScalarTypes
{
    public static int Bytes(this ScalarType type) =>
        type switch
        {
            ScalarType.UInt8 or ScalarType.Int8 => 1,
            ScalarType.UInt16 or ScalarType.Int16 => 2,
            ScalarType.UInt32 or ScalarType.Int32 or ScalarType.Float32 => 4,
            _ => 8,
        };
}
