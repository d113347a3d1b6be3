using System.Globalization;
using MedReg.Formats.Stored;
using MedReg.Pipelines.Inputs;

namespace MedReg.Pipelines.Requests;

/// <summary>Builds the command line that a result gives for doing it again.</summary>
internal sealed class CommandWords(string command, IEnumerable<InputSource> inputs)
{
    private readonly List<string> words = ["medreg", command, .. inputs.Select(input => input.Path), "-o", "result"];

    /// <summary>A null value adds nothing.</summary>
    public CommandWords Add(string flag, object? value)
    {
        if (value is not null)
            words.AddRange([flag, Convert.ToString(value, CultureInfo.InvariantCulture)!]);
        return this;
    }

    public CommandWords AddSwitch(string flag, bool isOn)
    {
        if (isOn)
            words.Add(flag);
        return this;
    }

    public CommandWords AddScope(OptionsRecord options) =>
        Add("--effort", options.Effort)
            .Add("--seed", options.Seed)
            .Add("--max-rotation", options.MaxRotation)
            .Add("--max-shift", options.MaxShift);

    public string[] ToArray() => [.. words];
}
