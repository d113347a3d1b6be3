using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using MedReg.Core.Imaging;
using MedReg.Formats.Text;

namespace MedReg.Formats.Points;

internal enum NumberCoding
{
    Text,
    LittleEndian,
    BigEndian,
}

/// <summary>A number, and the bytes that hold it in a file.</summary>
internal readonly record struct StoredNumber(double Value, int Start, int Length, ScalarType Type, NumberCoding Coding)
{
    /// <summary>The bytes of another value in the same form. The type must be a float's.</summary>
    public byte[] Encode(double value)
    {
        bool isSingle = Type == ScalarType.Float32;
        if (Coding == NumberCoding.Text)
            return Encoding.ASCII.GetBytes(
                isSingle ? ((float)value + 0f).ToString(CultureInfo.InvariantCulture) : Numbers.Join([value])
            );
        var bytes = isSingle ? BitConverter.GetBytes((float)value) : BitConverter.GetBytes(value);
        if (Coding == NumberCoding.BigEndian)
            Array.Reverse(bytes);
        return bytes;
    }
}

/// <summary>Reads the words and numbers of a mesh file in sequence.</summary>
internal sealed class NumberCursor(byte[] bytes, int position, NumberCoding coding)
{
    /// <summary>Whether no word is left on this line.</summary>
    public bool AtLineEnd
    {
        get
        {
            while (position < bytes.Length && bytes[position] is (byte)' ' or (byte)'\t')
                position++;
            return position >= bytes.Length || bytes[position] is (byte)'\n' or (byte)'\r';
        }
    }

    /// <summary>Whether only white space is left. It is skipped.</summary>
    public bool AtEnd
    {
        get
        {
            while (position < bytes.Length && bytes[position] <= ' ')
                position++;
            return position >= bytes.Length;
        }
    }

    public int Position => position;

    public string Word() => Encoding.Latin1.GetString(bytes.AsSpan(NextWord()));

    /// <summary>The rest of the line.</summary>
    public string Line()
    {
        int length = bytes.AsSpan(position).IndexOfAny((byte)'\n', (byte)'\r'),
            end = length < 0 ? bytes.Length : position + length;
        string line = Encoding.Latin1.GetString(bytes, position, end - position);
        position = Math.Min(bytes.Length, end + (bytes.AsSpan(end).StartsWith("\r\n"u8) ? 2 : 1));
        return line;
    }

    public StoredNumber Next(ScalarType type = ScalarType.Float64)
    {
        if (coding == NumberCoding.Text)
        {
            var word = NextWord();
            if (!double.TryParse(bytes.AsSpan(word), NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
                value = Numbers.Parse(
                    TextFile.Decode(bytes.AsSpan(word)),
                    $"line {bytes.AsSpan(0, position).Count((byte)'\n') + 1}"
                );
            return new(value, word.Start.Value, position - word.Start.Value, type, coding);
        }
        int length = type.Bytes();
        if (length > bytes.Length - position)
            throw new EndOfStreamException();
        Span<byte> field = stackalloc byte[sizeof(long)];
        bytes.AsSpan(position, length).CopyTo(field);
        if (coding == NumberCoding.BigEndian)
            field[..length].Reverse();
        position += length;
        return new(Decode(field, type), position - length, length, type, coding);
    }

    /// <summary>A count or an index, which cannot exceed the file's length.</summary>
    public int Count(ScalarType type) =>
        Next(type).Value is var value && double.IsInteger(value) && value >= 0 && value <= bytes.Length
            ? (int)value
            : throw new BadInputException($"{value} is not a possible count or index");

    private static double Decode(Span<byte> field, ScalarType type) =>
        type switch
        {
            ScalarType.Float32 => MemoryMarshal.Read<float>(field),
            ScalarType.Float64 => MemoryMarshal.Read<double>(field),
            ScalarType.Int8 => (sbyte)field[0],
            ScalarType.Int16 => MemoryMarshal.Read<short>(field),
            ScalarType.Int32 => MemoryMarshal.Read<int>(field),
            _ => MemoryMarshal.Read<long>(field),
        };

    private Range NextWord()
    {
        if (AtEnd)
            throw new EndOfStreamException();
        int start = position;
        while (position < bytes.Length && bytes[position] > ' ')
            position++;
        return start..position;
    }
}
