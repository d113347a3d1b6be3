namespace MedReg.Formats.Dicom;

/// <summary>Assigns the slices at each position to volumes.</summary>
internal static class VolumeSorter
{
    /// <summary>Returns the slices by position, then by volume.</summary>
    public static DicomSlice[][] Sorted(List<List<DicomSlice>> places)
    {
        places = WholeVolumes(places);
        int[] ignored = places.TrueForAll(place => place.Count == places[0].Count)
            ? [.. Enumerable.Range(0, SliceOrder.VolumeKeys).Where(key => !SplitsAlike(places, key))]
            : [];
        DicomSlice[][] sorted = [.. places.Select(place => place.OrderBy(slice => slice.Time.Without(ignored)).ToArray())];
        return Array.ConvertAll(sorted, place => InStepWith(sorted[0], place));
    }

    /// <summary>
    /// Drops a trace image that Philips appends to a diffusion series, since it is derived from the other volumes.
    /// </summary>
    public static DicomSlice[] WithoutTrace(DicomSlice[] slices, List<string> warnings)
    {
        if (!slices.Any(slice => slice.Weighting?.IsTrace == true) || !slices.Any(slice => slice.Weighting?.HasDirection == true))
            return slices;
        warnings.Add("its isotropic diffusion image is derived from the other volumes, and is left out");
        return Array.FindAll(slices, slice => slice.Weighting?.IsTrace != true);
    }

    /// <summary>A key that names volumes divides the slices at every position into groups of the same sizes.</summary>
    private static bool SplitsAlike(List<List<DicomSlice>> places, int key)
    {
        int[] Sizes(List<DicomSlice> place) =>
            [.. place.CountBy(slice => slice.Time.Keys[key]).OrderBy(group => group.Key).Select(group => group.Value)];
        int[] first = Sizes(places[0]);
        return places[0].Count == 1 || places.TrueForAll(place => Sizes(place).SequenceEqual(first));
    }

    /// <summary>Gives a position's diffusion weightings the order of the first position's, if it has the same ones.</summary>
    private static DicomSlice[] InStepWith(DicomSlice[] first, DicomSlice[] place)
    {
        if (
            place.Length != first.Length
            || first.Zip(place).All(pair => Weighting.AreAlike(pair.First.Weighting, pair.Second.Weighting))
        )
            return place;
        List<DicomSlice> left = [.. place],
            ordered = [];
        foreach (var slice in first)
        {
            int match = left.FindIndex(other => Weighting.AreAlike(slice.Weighting, other.Weighting));
            if (match < 0)
                return place;
            ordered.Add(left[match]);
            left.RemoveAt(match);
        }
        return [.. ordered];
    }

    /// <summary>Drops incomplete volumes, which would otherwise be filled with slices of the next volume.</summary>
    private static List<List<DicomSlice>> WholeVolumes(List<List<DicomSlice>> places)
    {
        int least = places.Min(place => place.Count);
        if (places.TrueForAll(place => place.Count == least))
            return places;
        static SliceOrder VolumeOf(DicomSlice slice) => slice.Time.Volume;
        var whole = places[0].Select(VolumeOf).ToHashSet();
        foreach (var place in places)
            whole.IntersectWith(place.CountBy(VolumeOf).Where(volume => volume.Value == 1).Select(volume => volume.Key));
        if (whole.Count > 0)
            return places.ConvertAll(place => place.FindAll(slice => whole.Contains(VolumeOf(slice))));
        // Otherwise either a few positions were scanned twice, or the incomplete volume cannot be identified.
        return 2 * places.Count(place => place.Count == least) > places.Count
            ? places
            : throw new BadInputException("slices are missing from some of its volumes, and the headers do not say from which");
    }
}
