using System.Text.Json;
using MedReg.Formats.Text;

namespace MedReg.Formats.Stores;

/// <summary>A value of a store's metadata. A member that is absent, or of another type than expected, reads as empty.</summary>
internal readonly struct StoreJson(JsonElement element)
{
    private const int MaxBytes = 16 << 20;

    public bool Exists => element.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public bool IsTrue => element.ValueKind == JsonValueKind.True;

    public string? Text
    {
        get
        {
            try
            {
                return element.ValueKind == JsonValueKind.String ? element.GetString() : null;
            }
            catch (InvalidOperationException error)
            {
                throw new BadInputException("its metadata has text that is not valid Unicode", error);
            }
        }
    }

    public double? Number => element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out double value) ? value : null;

    public StoreJson[] Items =>
        element.ValueKind == JsonValueKind.Array ? [.. element.EnumerateArray().Select(item => new StoreJson(item))] : [];

    /// <summary>NaN stands for an item that is no number.</summary>
    public double[] Numbers => Array.ConvertAll(Items, item => item.Number ?? double.NaN);

    public StoreJson this[string name] =>
        element.ValueKind == JsonValueKind.Object && element.TryGetProperty(name, out var member) ? new(member) : default;

    /// <summary>Empty if the file does not exist.</summary>
    public static StoreJson Read(string folder, string name)
    {
        try
        {
            string path = Path.Combine(folder, name);
            return File.Exists(path) ? new(JsonElement.Parse(TextFile.Read(path, MaxBytes))) : default;
        }
        catch (JsonException error)
        {
            throw new BadInputException($"its {name} is damaged in line {error.LineNumber + 1}", error);
        }
    }

    public StoreJson Or(StoreJson other) => Exists ? this : other;

    /// <summary>A list of positive whole numbers, such as a shape.</summary>
    public int[] Sizes(string what) =>
        Numbers is { Length: > 0 } sizes
        && Array.TrueForAll(sizes, size => double.IsInteger(size) && size is >= 1 and <= int.MaxValue)
            ? Array.ConvertAll(sizes, size => (int)size)
            : throw new BadInputException($"its {what} is not a list of positive whole numbers");
}
