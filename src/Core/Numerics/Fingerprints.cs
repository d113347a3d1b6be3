using System.Security.Cryptography;
using System.Text;

namespace MedReg.Core.Numerics;

/// <summary>SHA-256, in the 64 lower-case digits that records hold.</summary>
internal static class Fingerprints
{
    public static string Of(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    public static string Of(string text) => Of(Encoding.UTF8.GetBytes(text));
}
