using System.Buffers.Binary;

namespace MedReg.Formats.Images;

/// <summary>Numbers at fixed offsets, in either byte order.</summary>
internal sealed record BinaryHeader(byte[] Bytes, bool BigEndian)
{
    public short Int16(int offset) => BinaryPrimitives.ReadInt16LittleEndian(Field(offset, 2));

    public int Int32(int offset) => BinaryPrimitives.ReadInt32LittleEndian(Field(offset, 4));

    public long Int64(int offset) => BinaryPrimitives.ReadInt64LittleEndian(Field(offset, 8));

    public double Single(int offset) => BinaryPrimitives.ReadSingleLittleEndian(Field(offset, 4));

    public double Double(int offset) => BinaryPrimitives.ReadDoubleLittleEndian(Field(offset, 8));

    private byte[] Field(int offset, int length)
    {
        if (offset + length > Bytes.Length)
            throw new EndOfStreamException();
        var field = Bytes[offset..(offset + length)];
        if (BigEndian)
            Array.Reverse(field);
        return field;
    }
}
