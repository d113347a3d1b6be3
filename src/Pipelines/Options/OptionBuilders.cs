using MedReg.Core;
using MedReg.Core.Methods;
using MedReg.Core.Methods.Points;
using MedReg.Formats.Images;
using MedReg.Formats.Text;
using MedReg.Pipelines.Requests;

namespace MedReg.Pipelines.Options;

/// <summary>Makes an untyped <see cref="JobOption"/> from the typed accessors of the property that stores its value.</summary>
internal static class OptionBuilders
{
    /// <summary>An option that is stored in one type of request. Other types have no value for it.</summary>
    public static JobOption InRequest<TRequest, T>(string name, Func<TRequest, object?> get, Func<TRequest, T, JobRequest> set)
        where TRequest : JobRequest
    {
        var (type, valueName) =
            typeof(T) == typeof(bool) ? (OptionType.Switch, null)
            : typeof(T) == typeof(long) ? (OptionType.Integer, "N")
            : typeof(T) == typeof(double) ? (OptionType.Number, "X")
            : typeof(T) == typeof(string) ? (OptionType.Text, "NAME")
            : (OptionType.File, "FILE");
        return new(
            name,
            type,
            request => request is TRequest own && get(own) is not false and var value ? value : null,
            (request, value) => request is TRequest own ? set(own, (T)value) : request
        )
        {
            ValueName = valueName,
        };
    }

    /// <summary>An option that is stored in the <see cref="SearchOptions"/> of any request.</summary>
    public static JobOption Search<T>(string name, Func<SearchOptions, object?> get, Func<SearchOptions, T, SearchOptions> set) =>
        InRequest<JobRequest, T>(name, r => get(r.Options), (r, v) => r with { Options = set(r.Options, v) });

    /// <summary>A search option whose values are the names in a catalogue.</summary>
    public static JobOption Choice<T>(
        string name,
        Catalog<T> catalog,
        Func<SearchOptions, T?> get,
        Func<SearchOptions, T, SearchOptions> set
    )
        where T : struct =>
        Search<string>(name, o => get(o) is { } part ? catalog.NameOf(part) : null, (o, v) => set(o, catalog[v])) with
        {
            Choices = _ => catalog.Names,
        };

    /// <summary>An option that is stored in the <see cref="MatchOptions"/> of a point match.</summary>
    public static JobOption Points<T>(string name, Func<MatchOptions, object?> get, Func<MatchOptions, T, MatchOptions> set) =>
        InRequest<MatchRequest, T>(name, r => get(r.Match), (r, v) => r with { Match = set(r.Match, v) }) with
        {
            Jobs = JobSet.Match,
        };

    /// <summary>An option whose text is a <see cref="GivenSpacing"/>.</summary>
    public static JobOption Spacing<TRequest>(
        string name,
        Func<TRequest, double[]?> get,
        Func<TRequest, double[], JobRequest> set
    )
        where TRequest : JobRequest =>
        InRequest<TRequest, string>(
            name,
            r => get(r) is { } steps ? Numbers.Join(steps, ",") : null,
            (r, v) => set(r, GivenSpacing.Parse(v, $"--{name}"))
        ) with
        {
            Group = OptionGroup.Inputs,
            ValueName = "MM",
        };
}
