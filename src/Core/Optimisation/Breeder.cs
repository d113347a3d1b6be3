using MedReg.Core.Geometry;
using MedReg.Core.Numerics;
using MedReg.Core.Transforms;

namespace MedReg.Core.Optimisation;

/// <summary>The genetic operators. A genome is a pose: its linear part, and the position of the smaller foreground.</summary>
internal sealed class Breeder(PoseSpace space, ITransformModel model)
{
    /// <summary>Random scales lie within this factor of a likely scale. Optimisation and mutation can exceed it.</summary>
    private const double ScaleSpread = 1.3;

    /// <summary>A part's random scale lies within the first factor of 1, or the second without a pixel size.</summary>
    private const double PartScaleSpread = 1.2,
        UnknownScaleSpread = 1.7;

    /// <summary>The probability of crossover. It is low, since crossover only helps if each parent is partly right.</summary>
    private const double CrossoverRate = 0.15;

    /// <summary>
    /// The probabilities of three mutations: a new random position, a translation, and a rotation about a principal axis. All
    /// other children get a random perturbation.
    /// </summary>
    private const double RepositionRate = 0.25,
        TranslationRate = 0.25,
        RotationRate = 0.35;

    /// <summary>The longest translation, and the longest shift added to the other mutations, in foreground radii.</summary>
    private const double TranslationReach = 1,
        PerturbationReach = 0.3;

    /// <summary>The largest rotation of a perturbation, in radians.</summary>
    private const double PerturbationAngle = 0.7;

    /// <summary>The number of attempts to breed a child within the limits, before the parent is copied instead.</summary>
    private const int Attempts = 16;

    /// <summary>Translations per direction. Their spacing must be below the period of structures such as vertebrae.</summary>
    private const int TranslationSteps = 4;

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

    /// <summary>One of a sequence of orientations that covers all allowed rotations evenly, at a random likely scale.</summary>
    public Pose Orientation(long index, long seed, ref RandomStream random)
    {
        var common = RandomStream.For(seed, -1, -1, -1);
        var start = new Vec3(common.NextDouble(), common.NextDouble(), common.NextDouble());
        var linear = space.Limits.Initial.Affine;
        if (space.Limits.Reflections && random.Below(2) == 0)
            linear = Affine.Scaling(-1, 1, 1) * linear;
        if (model.Rotates)
            linear =
                (
                    space.Limits.MaxRotation < Math.PI
                        ? Rotations.Uniform(ref random, space.Dimensions, space.Limits.MaxRotation)
                        : Rotations.Evenly(index, start)
                ) * linear;
        if (space.Limits.IsScaleUnknown)
            linear *= Scaling(PortableMath.Pow(UnknownScaleSpread, random.Between(-1, 1)));
        else if (model.Scales)
            linear *= Scaling(PortableMath.Pow(PartScaleSpread, random.Between(-1, 1) * random.NextDouble()));
        return space.Centred(linear);
    }

    /// <summary>
    /// Breeds a child from the optima in <paramref name="ranked"/>, which is sorted best first. A child that is given a new
    /// random position also tests <paramref name="shifts"/> further positions.
    /// </summary>
    public Individual Child(IReadOnlyList<Candidate> ranked, int shifts, ref RandomStream random)
    {
        var parent = Select(ranked, ref random);
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            var child = random.NextDouble() < CrossoverRate ? Cross(parent, Select(ranked, ref random)) : parent;
            double kind = random.NextDouble();
            bool repositioned = kind < RepositionRate;
            child = repositioned
                ? space.RandomlyPlaced(child.Affine, ref random)
                : Mutate(child, kind - RepositionRate, ref random);
            if (space.Allows(child))
                return new(child, parent, repositioned ? shifts : 0, random.Next());
        }
        return new(parent, parent);
    }

    /// <summary>Returns the pose reflected in each principal plane of either foreground.</summary>
    public IEnumerable<Pose> Reflections(Pose pose)
    {
        static Affine Mirror(Vec3 n, Vec3 centre) =>
            new Affine(Vec3.Axis(0) - n * (2 * n.X), Vec3.Axis(1) - n * (2 * n.Y), Vec3.Axis(2) - n * (2 * n.Z), default).Pinned(
                centre,
                centre
            );

        for (int axis = 0; axis < space.Dimensions; axis++)
        {
            yield return new(pose.Affine * Mirror(InSpace(space.Fixed.Axes[axis]), space.Fixed.Extent.Centre));
            yield return new(Mirror(InSpace(space.Moving.Axes[axis]), space.Moving.Extent.Centre) * pose.Affine);
        }
    }

    /// <summary>A section's mirror images in the volume's principal planes. Each is a rotation, as a section is flat.</summary>
    public IEnumerable<Pose> SectionReflections(Pose pose) =>
        Reflections(pose)
            .Select(mirrored => new Pose(SectionModel.Completed(mirrored.Affine)))
            .Where(other => space.Allows(other));

    /// <summary>Returns the pose translated in equal steps along each principal axis of either foreground.</summary>
    public IEnumerable<Pose> Translations(Pose pose)
    {
        var anchor = space.Anchor(pose);
        for (int axis = 0; axis < space.Dimensions; axis++)
        {
            foreach (
                var direction in new[]
                {
                    InSpace(space.Moving.Axes[axis]),
                    InSpace(pose.Affine.ApplyLinear(space.Fixed.Axes[axis])),
                }
            )
            {
                for (int step = -TranslationSteps; step <= TranslationSteps; step++)
                {
                    var translated = new Pose(
                        pose.Affine.Pinned(
                            anchor,
                            pose.Apply(anchor) + direction * (step * TranslationReach * space.Radius / TranslationSteps)
                        )
                    );
                    if (step != 0 && space.Allows(translated))
                        yield return translated;
                }
            }
        }
    }

    /// <summary>Tournament selection: the best of three random candidates.</summary>
    private static Pose Select(IReadOnlyList<Candidate> ranked, ref RandomStream random) =>
        ranked[Math.Min(random.Below(ranked.Count), Math.Min(random.Below(ranked.Count), random.Below(ranked.Count)))].Pose;

    /// <summary>Normalises an axis. In 2-D it first removes any z component that rounding has left.</summary>
    private Vec3 InSpace(Vec3 axis) => (space.Dimensions == 2 ? axis with { Z = 0 } : axis).Normalised();

    /// <summary>The orientation of one parent at the position of the other.</summary>
    private Pose Cross(in Pose orientation, in Pose position)
    {
        var anchor = space.Anchor(position);
        return new(orientation.Affine.Pinned(anchor, position.Apply(anchor)));
    }

    private Pose Mutate(in Pose pose, double kind, ref RandomStream random)
    {
        var anchor = space.Anchor(pose);
        var linear = pose.Affine;
        // Spines and limbs repeat along an axis, so a false optimum often differs from the true one by a translation.
        if (kind < TranslationRate)
        {
            var direction = space.Dimensions == 2 ? random.Direction(2) : PrincipalAxis(linear, ref random);
            return new(
                linear.Pinned(anchor, pose.Apply(anchor) + direction * (TranslationReach * space.Radius * random.Between(-1, 1)))
            );
        }
        if (model.Rotates && kind < TranslationRate + RotationRate)
        {
            // Anatomy is nearly symmetric about its principal axes, most often under a rotation by 180 degrees.
            double angle = random.Below(2) == 0 ? Math.PI : random.Between(-Math.PI, Math.PI);
            linear = Rotations.About(space.Dimensions == 2 ? Vec3.Axis(2) : PrincipalAxis(linear, ref random), angle) * linear;
        }
        else if (model.Rotates)
        {
            linear =
                Rotations.About(
                    space.Dimensions == 2 ? Vec3.Axis(2) : random.Direction(3),
                    random.Between(-PerturbationAngle, PerturbationAngle)
                ) * linear;
        }
        if (model.Scales)
            linear *= Scaling(PortableMath.Pow(ScaleSpread, random.Between(-0.5, 0.5)));
        return new(
            linear.Pinned(anchor, pose.Apply(anchor) + random.InBall(space.Dimensions) * (PerturbationReach * space.Radius))
        );
    }

    /// <summary>A random principal axis of either foreground, in the moving world.</summary>
    private Vec3 PrincipalAxis(in Affine linear, ref RandomStream random) =>
        random.Below(2) == 0
            ? space.Moving.Axes[random.Below(3)]
            : linear.ApplyLinear(space.Fixed.Axes[random.Below(3)]).Normalised();

    /// <summary>Returns 1 (the headers are right) or the size ratio (both images show one whole object), equally often.</summary>
    private double LikelyScale(ref RandomStream random) =>
        random.Below(2) == 0
            ? 1
            : Math.Clamp(space.SizeRatio, ScaleSpread / PoseSpace.MaxScale, PoseSpace.MaxScale / ScaleSpread);

    private Affine Scaling(double factor) => Affine.Scaling(factor, space.Dimensions);
}
