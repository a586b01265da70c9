using System.Runtime.CompilerServices;

namespace LeakLoc.Model;

/// <summary>Argument checks that return their argument.</summary>
internal static class Require
{
    public static double Finite(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        double.IsFinite(value) ? value : throw new ArgumentOutOfRangeException(name, value, "The value must be a finite number.");

    public static double Positive(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Finite(value, name) > 0 ? value : throw new ArgumentOutOfRangeException(name, value, "The value must be above zero.");

    public static double NotNegative(double value, [CallerArgumentExpression(nameof(value))] string name = "") =>
        Finite(value, name) >= 0 ? value : throw new ArgumentOutOfRangeException(name, value, "The value must not be negative.");
}
