using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>The genetic operators. A genome is a pose: its linear part, and where it puts the smaller body's centre.</summary>
internal sealed class Breeder(PoseSpace space, ITransformModel model)
{
    /// <summary>Random scales are drawn from 1 / this to this; climbing and mutation reach further.</summary>
    private const double ScaleSpread = 1.3;

    /// <summary>How often a child has two parents. Crossing joins half-right parents, and spoils wholly right ones.</summary>
    private const double CrossoverRate = 0.3;

    /// <summary>The longest shift of a mutation, as a fraction of the body's radius.</summary>
    private const double MutationReach = 0.5;

    /// <summary>How often a mutation turns by up to a radian, and how often by half a turn. The rest turn by any angle.</summary>
    private const double SmallTurnRate = 0.5,
        HalfTurnRate = 0.25;

    /// <summary>Tries at a child within the limits, before a parent is copied instead.</summary>
    private const int Attempts = 16;

    private readonly Vec3[] bodyAxes = space.Smaller.Extent.PrincipalAxes();

    /// <summary>A uniformly random orientation, with the centroids matched.</summary>
    public Pose Immigrant(ref RandomStream random)
    {
        var linear = space.Limits.Initial.Affine;
        if (space.Limits.Reflections && random.Below(2) == 0)
            linear = Affine.Scaling(-1, 1, 1) * linear;
        if (model.Rotates)
            linear = Rotations.Uniform(ref random, space.Dimensions, space.Limits.MaxRotation) * linear;
        if (model.Scales)
            linear *= Scaling(
                LikelyScale(ref random) * PortableMath.Pow(ScaleSpread, random.Between(-1, 1) * random.NextDouble())
            );
        return space.Centred(linear);
    }

    /// <summary>A child of parents chosen from <paramref name="ranked"/>, which is sorted best first.</summary>
    public Pose Child(IReadOnlyList<Candidate> ranked, ref RandomStream random)
    {
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            var child = Select(ranked, ref random);
            if (random.NextDouble() < CrossoverRate)
                child = Cross(child, Select(ranked, ref random));
            child = Mutate(child, ref random);
            if (space.Allows(child))
                return child;
        }
        return Select(ranked, ref random);
    }

    /// <summary>A tournament of three.</summary>
    private static Pose Select(IReadOnlyList<Candidate> ranked, ref RandomStream random) =>
        ranked[Math.Min(random.Below(ranked.Count), Math.Min(random.Below(ranked.Count), random.Below(ranked.Count)))].Pose;

    /// <summary>The orientation of one parent at the position of the other.</summary>
    private Pose Cross(in Pose orientation, in Pose position)
    {
        var anchor = space.Anchor(position);
        return new(orientation.Affine.Pinned(anchor, position.Apply(anchor)));
    }

    private Pose Mutate(in Pose pose, ref RandomStream random)
    {
        var anchor = space.Anchor(pose);
        var landing = pose.Apply(anchor) + random.InBall(space.Dimensions) * (MutationReach * space.Radius * random.NextDouble());
        var linear = pose.Affine;
        if (model.Rotates)
            linear = RandomTurn(linear, ref random) * linear;
        if (model.Scales)
            linear *= Scaling(PortableMath.Pow(ScaleSpread, random.Between(-0.5, 0.5)));
        return new(linear.Pinned(anchor, landing));
    }

    /// <summary>
    /// Bodies are nearly symmetric about their principal axes, so a wrong optimum is often one such turn from the right one.
    /// </summary>
    private Affine RandomTurn(in Affine linear, ref RandomStream random)
    {
        double kind = random.NextDouble();
        if (kind < SmallTurnRate)
            return Rotations.About(space.Dimensions == 2 ? Vec3.Axis(2) : random.Direction(3), random.Between(-1, 1));
        var axis = space.Dimensions == 2 ? Vec3.Axis(2) : bodyAxes[random.Below(3)];
        return Rotations.About(
            space.FixedIsSmaller ? linear.Turn(axis) : axis,
            kind < SmallTurnRate + HalfTurnRate ? Math.PI : random.Between(-Math.PI, Math.PI)
        );
    }

    /// <summary>Either the headers' scale is right, or both images show the same whole thing.</summary>
    private double LikelyScale(ref RandomStream random)
    {
        double matching = space.Moving.Radius / space.Fixed.Extent.Mapped(space.Limits.Initial.Affine).Radius;
        return random.Below(2) == 0
            ? 1
            : Math.Clamp(matching, ScaleSpread / PoseSpace.MaxScale, PoseSpace.MaxScale / ScaleSpread);
    }

    private Affine Scaling(double factor) => Affine.Scaling(factor, factor, space.Dimensions == 2 ? 1 : factor);
}
