using System.Numerics;
using System.Runtime.InteropServices;
using Google.Protobuf;
using Wire = MedReg.Protos.Workers.V1;

namespace MedReg.Protos;

/// <summary>Ties an answer to what was asked. It finds mix-ups; it is no defence against a worker that lies.</summary>
internal static class Checksum
{
    /// <summary>CRC-32C, carried on from <paramref name="sum"/>.</summary>
    public static uint Of(IMessage message, uint sum = uint.MaxValue)
    {
        ReadOnlySpan<byte> bytes = message.ToByteArray();
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
            sum = BitOperations.Crc32C(sum, word);
        foreach (byte rest in bytes[^(bytes.Length % sizeof(ulong))..])
            sum = BitOperations.Crc32C(sum, rest);
        return sum;
    }

    /// <summary>One for each piece of the work.</summary>
    public static uint[] OfEach(Wire.Tasks tasks, uint ofProblem) => [.. tasks.Work.Select(work => Of(work, ofProblem))];
}
