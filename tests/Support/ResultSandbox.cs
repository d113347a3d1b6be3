using MedReg.Core.Geometry;
using MedReg.Formats.Stored;

namespace MedReg.Tests.Support;

/// <summary>For tests of what comes after a registration: results with a transform that the test chooses.</summary>
public abstract class ResultSandbox : Sandbox
{
    internal void SaveResult(string folder, Grid fixedGrid, Grid movingGrid, Affine map) =>
        SaveResult(
            folder,
            InputRecord.Of("f", "", InputRecord.Ras, fixedGrid),
            InputRecord.Of("m", "", InputRecord.Ras, movingGrid),
            map
        );

    internal void SaveResult(string folder, InputRecord fixedInput, InputRecord moving, Affine map)
    {
        var stored = ResultFile.Read(Path.Combine(Repository.Root, "tests/Stored/version-1/result.json"));
        var result = stored with
        {
            Fixed = fixedInput,
            Moving = moving,
            FixedToMoving = map.ToMatrix(fixedInput.ToGrid().Dimensions),
        };
        Directory.CreateDirectory(In(folder));
        using var file = File.Create(In($"{folder}/result.json"));
        ResultFile.Write(file, result);
    }
}
