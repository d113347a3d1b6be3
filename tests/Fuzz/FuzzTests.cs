using MedReg.Tests.Support;

namespace MedReg.Tests.Fuzz;

public class FuzzTests : Sandbox
{
    [SkippableFact]
    public void Damaged_files_end_only_in_clean_refusals_within_256_MB()
    {
        Python("write_samples.py", Folder);
        Python("write_meshes.py", Folder);
        Python("dicom_vendors.py", "samples");
        Python("stores.py", "samples");
        SavePair();
        Medreg("register", "fixed.nii", "moving.nii", "-o", ".", "--only-transform", "--effort", "quick").Succeeded();
        Medreg("convert", "result.json", "--to", "elastix", "-o", "transform.elastix").Succeeded();
        Medreg("convert", "result.json", "--to", "fsl", "-o", "transform.fsl").Succeeded();
        Medreg("convert", "result.json", "--to", "freesurfer", "-o", "transform.lta").Succeeded();
        Save("small.nii", Phantoms.Noise(new(3, 4, 2, MedReg.Core.Geometry.Affine.Identity), 1));
        Medreg("convert", "result.json", "--to", "niftyreg", "--reference", "small.nii", "-o", "transform.nii").Succeeded();
        File.Move(In("result.json"), In("transform.json"));
        string[] samples =
        [
            .. Directory
                .GetFiles(Folder)
                .Where(path =>
                    Path.GetFileName(path).Split('.')[0] is "image" or "points" or "transform"
                    && !path.EndsWith(".img", StringComparison.Ordinal)
                ),
        ];

        string[] ofStores =
        [
            "lz4.zarr/.zarray",
            "lz4.zarr/0.0.0",
            "bits.zarr/0.0.0",
            "a.n5/b/attributes.json",
            "a.n5/b/0/0/0",
            "shards.zarr/zarr.json",
            "shards.zarr/0/zarr.json",
            "shards.zarr/0/c/0/0/0",
        ];
        samples = [.. samples, .. ofStores.Select(In)];

        string report = Start([
                "DOTNET_GCHeapHardLimit=0x10000000",
                "dotnet",
                typeof(Fuzzer).Assembly.Location,
                "1500",
                .. samples,
            ])
            .Succeeded()
            .Output;

        Assert.All(samples, sample =>
            Assert.Matches($"{System.Text.RegularExpressions.Regex.Escape(sample)} refused [1-9]", report)
        );
    }
}
