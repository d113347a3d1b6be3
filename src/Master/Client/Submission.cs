using MedReg.Core.Geometry;
using MedReg.Formats.Files;
using MedReg.Formats.Images;
using MedReg.Formats.Transforms;
using MedReg.Master.Jobs;
using MedReg.Pipelines.Inputs;
using MedReg.Pipelines.Options;
using Api = MedReg.Protos.Jobs.V1;

namespace MedReg.Master.Client;

/// <summary>
/// A request made ready for a master: a spec, and the files to upload. Bad headers are found here, before anything is sent.
/// </summary>
internal sealed class Submission : IDisposable
{
    private readonly Lazy<DirectoryInfo> scratch = new(() => Directory.CreateTempSubdirectory("medreg-upload-"));

    public Submission(RegisterRequest request, string name, string requestId = "")
    {
        try
        {
            OptionRules.Check(request.Options);
            var (fixedInput, fixedFile) = Add(request.Fixed);
            var (movingInput, movingFile) = Add(request.Moving);
            Affine? initial = null;
            if (request.Initial is { } path)
            {
                var frames = new TransformFrames(
                    fixedFile.RecordAs(request.Fixed.Path),
                    movingFile.RecordAs(request.Moving.Path),
                    fixedFile.Grid.Dimensions
                );
                (initial, string? warning) = TransformFile.Read(path, request.InitialFormat, frames);
                if (warning is not null)
                    Warnings.Add(warning);
            }
            Spec = new()
            {
                Fixed = fixedInput,
                Moving = movingInput,
                FixedMask = request.FixedMask is null ? null : Add(request.FixedMask).Input,
                MovingMask = request.MovingMask is null ? null : Add(request.MovingMask).Input,
                Prior = request.Prior is null ? null : Upload(request.Prior, request.Prior),
                Options = JobSpecs.ToApi(request, initial),
                Name = name,
                RequestId = requestId,
            };
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public Api.JobSpec Spec { get; }

    /// <summary>Paths by SHA-256.</summary>
    public Dictionary<string, string> Files { get; } = [];

    public List<string> Warnings { get; } = [];

    public void Dispose()
    {
        if (scratch.IsValueCreated)
            scratch.Value.Delete(recursive: true);
    }

    private Api.Input Upload(string path, string name)
    {
        string sha256 = InputFile.Reading(name, () => InputFile.Sha256([path]));
        Files[sha256] = path;
        return new() { Sha256 = sha256, Name = name };
    }

    private (Api.Input Input, ImageFile File) Add(ImageSource source)
    {
        var (path, choice) = source;
        var file = ImageReader.OpenOne(path, choice);
        Warnings.AddRange(file.Warnings.Select(warning => $"{path}: {warning}"));
        string upload = path;
        bool single = file.Files.Length == 1 && !Directory.Exists(path);
        if (!single)
        {
            using var stream = File.Create(upload = Path.Combine(scratch.Value.FullName, Path.GetRandomFileName()));
            Nifti2Writer.Write(stream, file.Volumes.First());
        }
        var input = Upload(upload, path);
        if (single && choice.Volume is { } volume)
            input.Volume = volume;
        return (input, file);
    }
}
