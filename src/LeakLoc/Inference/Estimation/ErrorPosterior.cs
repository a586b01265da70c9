using System.Collections.Immutable;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>What a fit without a baseline has made known of the permanent errors, beyond their mean.</summary>
internal sealed class ErrorPosterior
{
    private readonly LinearModel _model;
    private readonly ErrorSource[] _sources;
    private readonly Cholesky _covariance;

    public ErrorPosterior(LinearModel model, VarianceComponents sizes, Cholesky covariance)
    {
        (_model, Sizes, _covariance) = (model, sizes, covariance);
        _sources = [.. ErrorSources.All.Where(source => source.Persistence == Persistence.Permanent && sizes[source] > 0)];
    }

    public VarianceComponents Sizes { get; }

    /// <summary>Draws of how far the true errors may be from the fitted ones. They are the same every time.</summary>
    /// <remarks>
    /// Errors θ and all others ε are drawn from their priors. What a fit to F·θ + ε leaves of θ has the posterior's covariance.
    /// </remarks>
    public ImmutableDictionary<ErrorSource, double[]>[] Deviations(int count)
    {
        var others = _model.Observations.Covariance(Sizes, term => ErrorSources.All[term.Source].Persistence != Persistence.Permanent);
        Matrix[] loadings = Array.ConvertAll(_sources, source => _model.LoadingsOf(source.Shape).AsMatrix());
        Matrix[] errors = Array.ConvertAll(loadings, each => new Matrix(count, each.Columns));
        var standard = new Matrix(count, others.Rows);
        for (int draw = 0; draw < count; draw++)
        {
            var random = new RandomStream(seed: 0, trial: draw, purpose: 0);
            random.Fill(standard[draw], normal: true);
            foreach (var values in errors)
            {
                random.Fill(values[draw], normal: true);
            }
        }

        var observations = others * (standard * new Cholesky(others).Whitener).Transposed();
        for (int i = 0; i < _sources.Length; i++)
        {
            observations.AddRowProducts(1, loadings[i], errors[i].Scale(Sizes[_sources[i]]));
        }

        var alphas = _covariance.Whiten(observations).Transposed() * _covariance.Whitener;
        for (int i = 0; i < _sources.Length; i++)
        {
            errors[i].AddProduct(-Sizes[_sources[i]] * Sizes[_sources[i]], alphas, loadings[i]);
        }

        return [.. Enumerable.Range(0, count).Select(draw =>
            _sources.Zip(errors).ToImmutableDictionary(each => each.First, each => each.Second[draw].ToArray()))];
    }

    /// <summary>For each link, the χ² that a unit change in the logarithm of its roughness alone would make.</summary>
    public double[] RoughnessInformation()
    {
        var whitened = _covariance.Whiten(_model.Linearization.Responses.Link).Transposed();
        return [.. Enumerable.Range(0, whitened.Rows).Select(link => Dense.Dot(whitened[link], whitened[link]))];
    }

    /// <summary>For each observation, what its misfit would gain if its sensor had been left out of the fit of the errors.</summary>
    /// <remarks>With P = C⁻¹ and s the sensor's rows, leaving them out turns α into α − P[·, s]·P[s, s]⁻¹·α[s].</remarks>
    public double[] LeftOutShifts(double[] alpha)
    {
        var groups = _model.Linearization.Groups;
        var precision = _covariance.Inverse();
        double[] shifts = new double[alpha.Length];
        for (int first = 0; first < alpha.Length; first += groups.Count)
        {
            double[] own = new Cholesky(precision.Block(first, first, groups.Count, groups.Count).Copy())
                .Solve(alpha.AsSpan(first, groups.Count));
            double[] lost = precision.Block(first, 0, groups.Count, alpha.Length).TransposedTimes(own);
            _model.PosteriorEffect(Sizes, lost, source => source.Persistence == Persistence.Permanent)
                .AsSpan(first, groups.Count).CopyTo(shifts.AsSpan(first));
        }

        return shifts;
    }
}
