using MedReg.Core.Geometry;
using MedReg.Core.Transforms;

namespace MedReg.Core.Methods.Sections;

/// <summary>
/// Places the sections of a series, given their searches alone. Trusted sections that agree on a plane and an order are anchors.
/// Every other section is searched again between the anchors, where it may become one, and the last chain sets all places.
/// </summary>
internal sealed class SectionSeries
{
    /// <summary>How often sections are searched between anchors, at most. Later rounds seldom add an anchor.</summary>
    public const int MostRounds = 3;

    /// <summary>In radii of the volume: the error of a depth, and the greatest uncertainty that raises no doubt.</summary>
    private const double DepthError = 0.04,
        GreatestUncertainty = 0.15;

    /// <summary>Poses within this many radii of the section count as one, as in a search's niches.</summary>
    private const double SamePose = 0.2;

    /// <summary>An optimum with this fraction of another's fitness is about as likely to be the true one.</summary>
    private const double EqualStrength = 0.9;

    /// <summary>A plane is trusted if the last chain has this many anchors.</summary>
    private const int LeastAnchors = 2;

    /// <summary>With too few anchors, a plane needs the best poses of this many sections, and this fraction of all.</summary>
    private const double LeastAgreeing = 3,
        LeastAgreeingShare = 1.0 / 3;

    /// <summary>A section is searched again if its interval has shrunk to this fraction.</summary>
    private const double Narrowing = 0.7;

    /// <summary>A pose within about 10 degrees of the common plane seldom lies there by chance.</summary>
    private const double CloseAgreement = 0.75;

    /// <summary>Each section's searches so far, the first of them in the whole volume. Empty if it cannot be searched.</summary>
    private readonly List<(SectionOptima Found, Slab? Slab)>[] searches;
    private readonly Body volume;
    private readonly Affine? symmetry;

    /// <summary>Whether the searches alone support the plane. Later searches are confined to it, so they cannot.</summary>
    private readonly bool isPlaneSupported;

    /// <param name="alone">Null for a section that cannot be searched. At least one is not.</param>
    /// <param name="volume">The volume's foreground.</param>
    /// <param name="symmetry">The reflection that maps the volume onto itself, if any.</param>
    public SectionSeries(SectionOptima?[] alone, Body volume, Affine? symmetry)
    {
        this.volume = volume;
        this.symmetry = symmetry;
        searches = Array.ConvertAll(alone, List<(SectionOptima, Slab?)> (found) => found is null ? [] : [(found, null)]);
        Chain = SectionChain.Of(alone, symmetry, Tolerance);
        double least = Math.Max(LeastAgreeing, LeastAgreeingShare * alone.Count(found => found is not null));
        isPlaneSupported = Anchors >= LeastAnchors || Chain.Links.Count(link => link.Optimum == 0) >= least;
    }

    /// <summary>The best chain over the latest searches.</summary>
    public SectionChain Chain { get; private set; }

    private int Anchors => Chain.Links.Count(IsAnchor);

    private double Tolerance => DepthError * volume.Radius;

    /// <summary>Where each section is searched next: between the anchors. Null where that would add nothing.</summary>
    public Slab?[] NextSearches()
    {
        var anchors = Chain with { Links = Array.FindAll(Chain.Links, IsAnchor) };
        Slab? Next(int section)
        {
            if (
                searches[section] is not [.., var last]
                || LinkOf(section, anchors) is not null
                || Overruling(section) is not null
            )
                return null;
            var (from, to) = IntervalOf(section, anchors);
            var slab = Chain.Plane.Between(from, to, Tolerance);
            return slab.To - slab.From > Narrowing * (last.Slab?.To - last.Slab?.From) ? null : slab;
        }
        return [.. Enumerable.Range(0, searches.Length).Select(Next)];
    }

    /// <summary>Adds the results of the <see cref="NextSearches"/>, and builds the chain again.</summary>
    public void Add(Slab?[] slabs, SectionOptima?[] results)
    {
        foreach (var (section, found) in results.Index())
        {
            if (found is not null)
                searches[section].Add((found, slabs[section]));
        }
        SectionOptima?[] latest = [.. searches.Select((own, i) => own is [] || Overruling(i) is not null ? null : own[^1].Found)];
        if (latest.Any(found => found is not null))
            Chain = SectionChain.Of(latest, symmetry, Tolerance);
    }

    /// <summary>Where each section is searched for its result. Null for one that cannot be searched.</summary>
    public SectionPlace?[] Places()
    {
        double[] depths = [.. searches.Select((_, i) => ExpectedDepth(i))];
        double gap = Chain.Direction * Chain.UsualGap;
        double Halfway(int i, int step) =>
            i + step >= 0 && i + step < depths.Length ? (depths[i] + depths[i + step]) / 2 : depths[i] + step * gap / 2;
        SectionPlace PlaceOf(int i)
        {
            if (Overruling(i) is { } clear)
                return new(Placement.OutOfOrder, clear.Slab);
            if (!isPlaneSupported && Anchors == 0)
                return new(Placement.NoCommonPlane, Slab: null);
            // Where a section gives no evidence, the interpolated depth is the best estimate.
            if (LinkOf(i, Chain) is not { } link)
                return new(PlacementOf(i, link: null), Chain.Plane.Between(depths[i], depths[i], Tolerance));
            return new(PlacementOf(i, link), Chain.Plane.Between(Halfway(i, -1), Halfway(i, 1), Tolerance), link.Pose);
        }
        return [.. searches.Select((own, i) => own is [] ? null : PlaceOf(i))];
    }

    private static SectionPose? LinkOf(int section, SectionChain chain) =>
        Array.Find(chain.Links, link => link.Section == section);

    private bool IsAnchor(SectionPose link) => link.Optimum == 0 && searches[link.Section][^1].Found.IsTrusted;

    /// <summary>The section's earlier searches whose result is clearly fitter than the latest.</summary>
    private IEnumerable<(SectionOptima Found, Slab? Slab)> Fitter(int section) =>
        searches[section].Where(search => searches[section][^1].Found.Fitness < EqualStrength * search.Found.Fitness);

    /// <summary>A trusted search that found a clearly better pose than the series allows, if there is one.</summary>
    private (SectionOptima Found, Slab? Slab)? Overruling(int section) =>
        Fitter(section).FirstOrDefault(search => search.Found.IsTrusted) is { Found: not null } clear ? clear : null;

    private Placement PlacementOf(int section, SectionPose? link)
    {
        var (alone, latest) = (searches[section][0].Found, searches[section][^1].Found);
        IEnumerable<SectionPose> PosesOf(SectionOptima found) => SectionChain.PosesOf(found, section, symmetry);
        bool IsLink(SectionPose pose) =>
            link is not null && alone.Tissue.Distance(pose.Pose, link.Pose) < SamePose * alone.Tissue.Mapped(link.Pose).Radius;
        bool isOwn = PosesOf(alone).Any(pose => pose.Optimum == 0 && IsLink(pose));
        if (isOwn && alone.IsTrusted)
            return Placement.Own;
        if (!isPlaneSupported || Anchors < LeastAnchors)
            return Placement.NoCommonPlane;
        var fitter = Fitter(section).SelectMany(search => PosesOf(search.Found)).Where(pose => pose.Optimum == 0);
        if (fitter.Any(pose => Chain.Plane.Agreement(pose.Pose) > CloseAgreement))
            return Placement.BetterElsewhere;

        var (from, to) = IntervalOf(section, Chain);
        var between = Chain.Plane.Between(from, to, margin: 0);
        double uncertainty = link is null
            ? (between.To - between.From) / 2
            : PosesOf(latest)
                .Where(pose => between.Contains(pose.Centre, Tolerance))
                .Where(pose => latest.Optima[pose.Optimum].Strength >= EqualStrength * latest.Optima[link.Optimum].Strength)
                .GroupBy(pose => pose.Optimum, pose => Math.Abs(Chain.DepthOf(pose) - Chain.DepthOf(link)))
                .Select(mirrorImages => mirrorImages.Min())
                .DefaultIfEmpty()
                .Max();
        return uncertainty > GreatestUncertainty * volume.Radius ? Placement.Undetermined
            : isOwn ? Placement.Own
            : Placement.Neighbours;
    }

    /// <summary>The depths of the links before and after a section, or else of the volume's ends.</summary>
    private (double Before, double After) IntervalOf(int section, SectionChain chain)
    {
        var (before, after) = NeighboursOf(section, chain);
        double End(int side) => side * volume.Points.Max(point => side * chain.Plane.Normal.Dot(point));
        return (
            before is null ? End(-chain.Direction) : chain.DepthOf(before),
            after is null ? End(chain.Direction) : chain.DepthOf(after)
        );
    }

    /// <summary>A link's own depth. Others are interpolated between the links, or extrapolated by the usual gap.</summary>
    private double ExpectedDepth(int section)
    {
        if (LinkOf(section, Chain) is { } own)
            return Chain.DepthOf(own);
        var (before, after) = NeighboursOf(section, Chain);
        var (from, to) = IntervalOf(section, Chain);
        if (before is not null && after is not null)
            return from + (to - from) * (section - before.Section) / (after.Section - before.Section);
        var nearest = before ?? after!;
        double depth = Chain.DepthOf(nearest) + Chain.Direction * Chain.UsualGap * (section - nearest.Section);
        return Math.Clamp(depth, Math.Min(from, to), Math.Max(from, to));
    }

    private static (SectionPose? Before, SectionPose? After) NeighboursOf(int section, SectionChain chain) =>
        (Array.FindLast(chain.Links, link => link.Section < section), Array.Find(chain.Links, link => link.Section > section));
}
