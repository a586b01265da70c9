using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>What a fit without a baseline has made known of the permanent errors, beyond their mean.</summary>
internal sealed class ErrorPosterior
{
    private readonly FitPass _pass;
    private readonly ErrorSource[] _sources;
    private readonly Cholesky _covariance;

    public ErrorPosterior(FitPass pass)
    {
        _pass = pass;
        _sources = [.. ErrorSources.All.Where(source => source.Persistence == Persistence.Permanent && pass.Sizes[source] > 0)];
        _covariance = pass.Posterior.Best.Evidence.Covariance;
    }

    /// <summary>Draws of how far the true errors may be from the fitted ones, each as a scenario. They are the same every time.</summary>
    /// <remarks>
    /// Errors θ and all others ε are drawn from their priors. What a fit to F·θ + ε leaves of θ has the posterior's covariance.
    /// </remarks>
    public IEnumerable<Scenario> Deviations(int count)
    {
        var context = _pass.Linearization.Context;
        var others = _pass.Model.Observations.Covariance(_pass.Sizes, term =>
            ErrorSources.All[term.Source].Persistence != Persistence.Permanent);
        var whitener = new Cholesky(others).Whitener;
        int[] unknowns = Array.ConvertAll(_sources, source =>
            _pass.Model.LoadingsOf(source.Shape).TransposedTimes(new double[others.Rows]).Length);
        for (int draw = 0; draw < count; draw++)
        {
            var random = new RandomStream(seed: 0, trial: draw, purpose: 0);
            double[] standard = new double[others.Rows];
            random.Fill(standard, normal: true);
            double[] observations = others.Times(whitener.TransposedTimes(standard));
            double[][] errors = Array.ConvertAll(unknowns, length => new double[length]);
            foreach (var (source, values) in _sources.Zip(errors))
            {
                random.Fill(values, normal: true);
                Dense.Scale(values, _pass.Sizes[source]);
                Dense.AddScaled(observations, 1, _pass.Model.LoadingsOf(source.Shape).Times(values));
            }

            double[] alpha = _covariance.Solve(observations);
            var scenario = Scenario.Blank(context);
            foreach (var (source, values) in _sources.Zip(errors))
            {
                Dense.AddScaled(
                    values, -_pass.Sizes[source] * _pass.Sizes[source], _pass.Model.LoadingsOf(source.Shape).TransposedTimes(alpha));
                source.Shape.Apply(context, values, scenario);
            }

            yield return scenario;
        }
    }

    /// <summary>For each link, the χ² that a unit change in the logarithm of its roughness alone would make.</summary>
    public double[] RoughnessInformation()
    {
        var whitened = _covariance.Whiten(_pass.Linearization.Responses.Link).Transposed();
        return [.. Enumerable.Range(0, whitened.Rows).Select(link => Dense.Dot(whitened[link], whitened[link]))];
    }

    /// <summary>For each observation, what its misfit would gain if its sensor had been left out of the fit of the errors.</summary>
    /// <remarks>With P = C⁻¹ and s the sensor's rows, leaving them out turns α into α − P[·, s]·P[s, s]⁻¹·α[s].</remarks>
    public double[] LeftOutShifts()
    {
        var groups = _pass.Linearization.Groups;
        var precision = _covariance.Inverse();
        double[] alpha = _pass.Alpha();
        double[] shifts = new double[alpha.Length];
        for (int first = 0; first < alpha.Length; first += groups.Count)
        {
            double[] own = new Cholesky(precision.Block(first, first, groups.Count, groups.Count).Copy())
                .Solve(alpha.AsSpan(first, groups.Count));
            double[] lost = precision.Block(first, 0, groups.Count, alpha.Length).TransposedTimes(own);
            _pass.Model.PosteriorEffect(_pass.Sizes, lost, source => source.Persistence == Persistence.Permanent)
                .AsSpan(first, groups.Count).CopyTo(shifts.AsSpan(first));
        }

        return shifts;
    }
}
