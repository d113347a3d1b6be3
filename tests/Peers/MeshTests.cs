using System.Text.Json.Nodes;
using MedReg.Core.Geometry;
using MedReg.Formats.Points;
using MedReg.Formats.Text;
using MedReg.Tests.Support;

namespace MedReg.Tests.Peers;

/// <summary>Meshes and markups stay what they are when their points are mapped.</summary>
public class MeshTests : ChainSandbox
{
    private static readonly Vec3[] Vertices = [new(1, 2, 3), new(9, 2, 3), new(1, 8, 3), new(1, 2, 7)];
    private static readonly int[][] Faces =
    [
        [0, 1, 2],
        [0, 3, 1],
        [0, 2, 3],
        [1, 3, 2],
    ];

    public MeshTests() => SaveResult("pose", Phantoms.T1.Grid, Phantoms.T1.Grid, Linear);

    [SkippableFact]
    public void Every_mesh_keeps_its_faces_in_every_format_and_all_else_in_its_own()
    {
        Python("write_meshes.py", Folder);
        string[] meshes = Directory.GetFiles(Folder, "points.*");
        Assert.Equal(8, meshes.Length);
        Assert.All(meshes, mesh =>
        {
            foreach (string ending in new[] { ".ply", ".obj", ".stl", ".vtk", ".gii" })
            {
                Assert.Empty(new ChainedTransform(In("pose")).ApplyToPoints(mesh, In("o" + ending)));
                var moved = PointReader.Read(In("o" + ending));
                Assert.InRange(moved.Points.Zip(Vertices).Max(pair => (pair.First - Linear.Apply(pair.Second)).Length), 0, 1e-5);
                Assert.Equal(Faces, moved.File.Faces);
                if (Path.GetExtension(mesh) == ending && ending != ".stl")
                    Assert.Contains("kept", File.ReadAllText(In("o" + ending)));
            }
        });
    }

    [SkippableTheory]
    [InlineData("points.mesh.ply", 14, 3)]
    [InlineData("points.obj", 5, 1)]
    [InlineData("points.text.vtk", 16, 0)]
    public void Normals_stay_perpendicular_to_the_surface(string name, int line, int word)
    {
        Python("write_meshes.py", Folder);
        Warnings($"apply pose --points {name} -o moved-{name}");
        double[] normal = Numbers.List(
            string.Join(' ', Numbers.Words(File.ReadAllLines(In($"moved-{name}"))[line]).Skip(word).Take(3)),
            ""
        );
        var expected = Linear.Inverse().Transposed().ApplyLinear(Vertices[0]).Normalised();
        Assert.InRange((new Vec3(normal[0], normal[1], normal[2]) - expected).Length, 0, 1e-6);
    }

    [SkippableFact]
    public void Workbench_and_MRtrix_read_our_meshes()
    {
        Python("write_meshes.py", Folder);
        foreach (string ending in new[] { "surf.gii", "vtk", "stl" })
            Warnings($"apply pose --points points.mesh.ply -o ours.{ending}");
        Warnings("apply pose --points points.surf.gii -o same.surf.gii");
        Assert.All(["ours.surf.gii", "same.surf.gii"], name =>
            Assert.Contains(
                "Number of Triangles: 4",
                Start(Repository.Tool("wb_command"), "-surface-information", name).Succeeded().Output
            )
        );
        Assert.All(["vtk", "stl"], ending =>
        {
            Start(Repository.Tool("meshconvert"), $"ours.{ending}", $"{ending}.obj").Succeeded();
            var theirs = PointReader.Read(In($"{ending}.obj"));
            Assert.InRange((theirs.Points[theirs.File.Faces.Last()[1]] - Linear.Apply(Vertices[3])).Length, 0, 1e-3);
        });
    }

    [SkippableFact]
    public void Markups_keep_their_labels_and_their_other_fields()
    {
        Python("write_samples.py", Folder);
        foreach (string from in new[] { "points.mrk.json", "points.fcsv", "points.csv" })
        {
            foreach (string to in new[] { "o.mrk.json", "o.fcsv", "o.tsv" })
            {
                Assert.Equal("", Warnings($"apply pose --points {from} -o {to}"));
                var moved = PointReader.Read(In(to));
                Assert.InRange((moved.Points[1] - Linear.Apply(new(4, 5, 6))).Length, 0, 1e-9);
                Assert.Equal(PointReader.Read(In(from)).Extras[0], moved.Extras[0]);
            }
        }
        File.WriteAllText(
            In("curve.json"),
            """{"markups": [{"type": "Curve", "coordinateUnits": "um", "controlPoints": [{"position": [0, 0, 0]}]}]}"""
        );
        Warnings("apply pose --points curve.json -o o.json");
        var markup = JsonNode.Parse(File.ReadAllText(In("o.json")))["markups"][0];
        Assert.Equal("Curve", (string)markup["type"]);
        Assert.Equal(-1000 * Linear.Shift.X, (double)markup["controlPoints"][0]["position"][0], 1e-6);
    }

    [Fact]
    public void A_format_that_cannot_hold_the_points_is_refused_and_lost_columns_are_named()
    {
        File.WriteAllText(In("p.csv"), "x,y,z,size\n1,2,3,4\n");
        Run("apply pose --points p.csv -o o.stl").Refused("no faces");
        Run("apply pose --points p.csv -o o.vtp").Refused(".vtp", ".vtk");
        Assert.Contains("columns size", Warnings("apply pose --points p.csv -o o.ply"));
    }
}
