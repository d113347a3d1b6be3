using System.Text;
using MedReg.Core.Geometry;
using MedReg.Formats.Points;
using MedReg.Tests.Support;

namespace MedReg.Tests.Formats;

public class TextTests : Sandbox
{
    private static readonly string[] Encodings = ["utf-8", "utf-16", "utf-16BE"];

    [Theory]
    [InlineData("x,y,z\n1.5,-2,3\n4,5.25,6\n")]
    [InlineData("1.5 -2\t3\r\n\r\n4   5.25 6")]
    [InlineData("1,5 -2 3\r4 5,25 6\r")]
    [InlineData("sep=;\r\nLandmarks 2024;;\r\nX (mm);Y (mm);Z (mm)\r\n1,5;\u22122;3\r\n;;\r\n4;5,25;6\r\n")]
    [InlineData("# a comment, 1, 2\nid,z,y,x\n1,3,-2,1.5\n2,6,5.25,4\n")]
    [InlineData("\"left eye, inner\",\"1,5\",-2,3\nnose, 4, \"5,25\", 6\n")]
    [InlineData("label,l,p,s\na,-1.5,2,3\nb,-4,-5.25,6\n")]
    public void Points_are_read_as_people_save_them(string text)
    {
        foreach (var bytes in Saved(text))
        {
            File.WriteAllBytes(In("p"), bytes);
            Assert.Equal([new Vec3(1.5, -2, 3), new(4, 5.25, 6)], PointReader.Read(In("p")).Points);
        }
    }

    [Theory]
    [InlineData("x,y\n1,5,2,5\n", "line 2")]
    [InlineData("1,2,3\n4,NaN,6\n", "line 2")]
    [InlineData("1,2,3\n4,5\n", "line 2")]
    [InlineData("x,y\n1o,2\n4,5\n", "line 2")]
    [InlineData("1o,2\n4,5\n6,7\n", "line 1")]
    [InlineData("1 2 3 4\n5 6 7 8\n", "header")]
    [InlineData("1,234;2.5\n3;4\n", "decimal")]
    [InlineData("x,y\n#DIV/0!,2\n4,5\n", "line 2")]
    [InlineData("a,1,2\nb,4,5\nTotal,5,7\n", "line 3")]
    [InlineData("x,y,z\n", "no points")]
    public void An_unclear_point_list_is_refused(string text, string cause)
    {
        File.WriteAllText(In("p"), text);
        Assert.Contains(cause, Assert.Throws<BadInputException>(() => PointReader.Read(In("p"))).Message);
    }

    [Fact]
    public void Labels_are_kept_and_stay_text() =>
        Assert.Equal("x,y,name\n1,2,\"'=SUM(A1,B1)\"\n", PointTable.Parse("name;x;y\n=SUM(A1,B1);1;2").ToCsv());

    [Theory]
    [InlineData(
        "Saved by hand\r\nndims=2\r\nDimSize = 2 2 \r\n\r\n"
            + "ElementSpacing = 0,5\t2\r\nElementType = MET_UCHAR\r\nElementDataFile = é.raw"
    )]
    [InlineData(
        "NRRD0004\r\nType: unsigned char\r\ndimension: 2\r\nsizes: 2 2\r\n"
            + "space directions: (0.5, 0) (0,2)\r\nencoding: raw\r\n\r\ndatafile: é.raw\r\n"
    )]
    public void Headers_are_read_as_people_save_them(string text)
    {
        File.WriteAllBytes(In("é.raw"), [1, 2, 3, 4]);
        foreach (var bytes in Saved(text))
        {
            File.WriteAllBytes(In("h"), bytes);
            Assert.Equal(new Vec3(0.5, 2, 1), Load("h").Grid.Spacing);
            Assert.Equal([1, 2, 3, 4], Phantoms.Values(Load("h")));
        }
    }

    private static IEnumerable<byte[]> Saved(string text) =>
        Encodings
            .Select(Encoding.GetEncoding)
            .SelectMany(encoding => new[] { encoding.GetBytes(text), encoding.GetBytes("\uFEFF" + text) });
}
