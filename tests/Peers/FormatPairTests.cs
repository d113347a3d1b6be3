using System.Text.Json.Nodes;
using MedReg.Core.Geometry;
using MedReg.Core.Imaging;
using MedReg.Core.Numerics;
using MedReg.Formats.Images;
using MedReg.Formats.Transforms;
using MedReg.Tests.Support;

namespace MedReg.Tests.Peers;

/// <summary>
/// Each tool places some images otherwise than medreg does, and an export must join the same voxels all the same.
/// </summary>
public class FormatPairTests : Sandbox
{
    [SkippableTheory]
    [InlineData("transformix", "elastix", 38)]
    [InlineData("plastimatch", "plastimatch", 38)]
    [InlineData("mrtransform", "mrtrix", 26)]
    public void A_tool_reproduces_our_image_from_every_format_that_it_opens(string tool, string format, int leastOpened)
    {
        string program = Repository.Tool(tool);
        var pairs = JsonNode
            .Parse(Python("format_pairs.py"))
            .AsArray()
            .GroupBy(pair => (int)pair["dimensions"], pair => (string)pair["ending"])
            // Each format with itself, and with another.
            .SelectMany(endings => endings.Zip(endings).Concat(endings.Zip(endings.Skip(1).Concat(endings))))
            .ToList();
        int opened = 0;
        Assert.All(pairs, pair =>
        {
            var (fixedName, movingName) = ($"fixed-{pair.First}", $"moving-{pair.Second}");
            var ours = Export(fixedName, movingName, format);
            File.Delete(In("result.nii.gz"));
            string[] arguments = tool switch
            {
                "transformix" => ["-threads", "1", "-in", movingName, "-tp", "x.txt", "-out", "."],
                "plastimatch" =>
                [
                    "warp",
                    "--input",
                    movingName,
                    "--fixed",
                    fixedName,
                    .. "--xf x.txt --output-img result.nii.gz --algorithm itk".Split(),
                ],
                _ =>
                [
                    movingName,
                    "-template",
                    fixedName,
                    "-strides",
                    fixedName,
                    .. "result.nii.gz -linear x.txt -interp linear -oversample 1".Split(),
                ],
            };
            if (Start([program, .. arguments]).Finished().ExitCode != 0 || !File.Exists(In("result.nii.gz")))
                return;
            opened++;
            var theirs = Phantoms.Values(Load("result.nii.gz"));
            // medreg's rows of a DICOM series run upwards. Only transformix is told its grid.
            if (pair.First == "dicom" && tool != "transformix")
                theirs =
                [
                    .. theirs
                        .Chunk(ours.Grid.Width)
                        .Chunk(ours.Grid.Height)
                        .SelectMany(rows => rows.Reverse())
                        .SelectMany(row => row),
                ];
            Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(Phantoms.Values(ours), theirs), 0.999, 1.001);
        });
        Assert.InRange(opened, leastOpened, pairs.Count);
    }

    [SkippableFact]
    public void A_picture_and_a_MetaImage_of_the_same_pixels_lie_in_one_place()
    {
        Python("format_pairs.py");
        Medreg("register", "fixed-plain.png", "fixed-flat.mha", "-o", "same", "--transform", "translation").Succeeded();
        Assert.InRange(
            MathNet.Numerics.Statistics.Correlation.Pearson(
                Phantoms.Values(Load("fixed-plain.png")),
                Phantoms.Values(Load("same/registered.png"))
            ),
            0.999,
            1.001
        );

        Medreg("register", "fixed-plain.png", "moving-plain.png", "-o", "out").Succeeded();
        Medreg("apply", "out", "--image", "moving-flat.mha", "-o", "applied.mha").Succeeded();
        Assert.Equal(Phantoms.Values(Load("out/registered.png")), Phantoms.Values(Load("applied.mha")));
        Assert.Equal(Load("fixed-flat.mha").Grid, Load("applied.mha").Grid);
    }

    /// <summary>Writes a transform that turns and shifts the voxels a little, and returns our image under it.</summary>
    private Image Export(string fixedName, string movingName, string format)
    {
        var (fixedFile, movingFile) = (ImageReader.Open(In(fixedName)), ImageReader.Open(In(movingName)));
        var (grid, moving) = (fixedFile.Grid.Flattened(), movingFile.Volumes.First());
        moving = moving with { Grid = moving.Grid.Flattened() };
        var frames = new TransformFrames(fixedFile.RecordAs(fixedName, ""), movingFile.RecordAs(movingName, ""), grid.Dimensions);
        var inVoxels = Rotations.About(grid.Dimensions == 2 ? Vec3.Axis(2) : new(1, 1, 2), 0.15) with { Shift = new(3, -2, 0) };
        var map = moving.Grid.VoxelToWorld * inVoxels * grid.VoxelToWorld.Inverse();
        File.WriteAllBytes(In("x.txt"), TransformFile.Formats[format].Write(map, frames, "x.txt"));
        return new Resampler(moving, Interpolation.Linear).Onto(grid, map.Apply, 0, ComputePool.AllCores);
    }
}
