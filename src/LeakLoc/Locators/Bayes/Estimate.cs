using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Input;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>A guess at the model's errors.</summary>
/// <param name="Demand">The logarithm of each junction's demand factor.</param>
/// <param name="Roughness">The logarithm of each link's roughness factor.</param>
/// <param name="Offsets">Each sensor's offset, in m: the compared sensors, then the imposed ones.</param>
/// <param name="Drift">The logarithm of each day's demand factor; empty for none.</param>
internal sealed record Estimate(double[] Demand, double[] Roughness, double[] Offsets, double[] Drift)
{
    public static Estimate Zero(SearchContext context) =>
        new(new double[context.Prepared.JunctionCount], new double[context.Prepared.LinkCount], new double[context.Layout.All.Length], []);
}

/// <summary>What is known of the lasting errors before a case is looked at.</summary>
/// <param name="Mean">Their likeliest values.</param>
/// <param name="Demand">The combinations of demands that <paramref name="Precision"/> speaks of.</param>
/// <param name="Roughness">The same for roughness.</param>
/// <param name="Precision">
/// Over the offsets, then the demand vectors, then the roughness vectors, each in units of its size; null for no baseline.
/// </param>
/// <param name="Sizes">The sizes of all errors.</param>
internal sealed record Prior(Estimate Mean, ErrorBasis Demand, ErrorBasis Roughness, Matrix? Precision, ErrorSizes Sizes)
{
    /// <summary>What calibration found that the user should know.</summary>
    public Warning[] Warnings { get; init; } = [];

    /// <summary>The model as written.</summary>
    public static Prior Uncalibrated(SearchContext context) => new(
        Estimate.Zero(context), new ErrorBasis(context.Prepared.JunctionCount), new ErrorBasis(context.Prepared.LinkCount), null,
        new ErrorSizes(context.Options.Errors.Or(ErrorModel.Default), context.Layout));
}
