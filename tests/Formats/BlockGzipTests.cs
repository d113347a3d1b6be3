using System.IO.Compression;
using CsCheck;
using MedReg.Core.Numerics;
using MedReg.Formats.Files;
using MedReg.Tests.Support;

namespace MedReg.Tests.Formats;

public class BlockGzipTests
{
    [Fact]
    public void Any_threads_and_pieces_give_one_member_of_the_same_bytes() =>
        Gen.Select(
                Gen.OneOf(Gen.Int[0, 1_500_000], Gen.Int[0, 9].Select(blocks => blocks << 17)),
                Gen.Int[1, 256],
                Gen.Int[999, 700_000]
            )
            .ForAll(25, test =>
            {
                var (length, values, piece) = test;
                var random = new RandomStream((ulong)length);
                var plain = new byte[length];
                for (int i = 0; i < length; i++)
                    plain[i] = (byte)(255 - random.Below(values));
                using var pool = new ComputePool(3);
                byte[] zipped = Zipped(plain.Chunk(piece), pool);

                Assert.Equal(Zipped([plain], pool: null), zipped);
                // One deflate stream holds it all, and the library's own trailer is the same.
                using var inflated = new MemoryStream();
                new DeflateStream(new MemoryStream(zipped[10..]), CompressionMode.Decompress).CopyTo(inflated);
                Assert.True(plain.AsSpan().SequenceEqual(inflated.ToArray()));
                using var theirs = new MemoryStream();
                using (var zipper = new GZipStream(theirs, CompressionLevel.NoCompression, leaveOpen: true))
                    zipper.Write(plain);
                Assert.Equal(length == 0 ? new byte[8] : theirs.ToArray()[^8..], zipped[^8..]);
            });

    private static byte[] Zipped(IEnumerable<byte[]> pieces, ComputePool pool)
    {
        using var file = new MemoryStream();
        using var zipper = new BlockGzipStream(file, pool);
        foreach (byte[] piece in pieces)
            zipper.Write(piece);
        zipper.Finish();
        return file.ToArray();
    }
}
