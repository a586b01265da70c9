using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads [OPTIONS]. It comes first, because the units of every other section depend on it.</summary>
internal sealed class OptionsParser
{
    private const double LeastPressureRange = 0.1;

    // Real exponents are below 3. Far above that, powers of a pressure overflow.
    private const double LargestExponent = 100;

    private Unit _flow = Unit.Gpm;
    private bool _metric;
    private Unit? _pressure;
    private double _specificGravity = 1;
    private double _viscosity = 1;
    private bool _pressureDriven;
    private double _minimumPressure;
    private double _requiredPressure = LeastPressureRange;
    private double _pressureExponent = 0.5;
    private int _pressureExponentLine;
    private int _pressureRangeLine;
    private int _multiplierLine;

    public OptionsParser(InpText text, Findings findings)
    {
        for (var row = text.Rows(Section.Options); row.Next();)
        {
            Read(row);
        }

        // The options come near the end, so they are the first thing that a file loses when it is cut short.
        if (UnitsLine == 0 && !text.HasEnd)
        {
            findings.Warn(0, "The file has no UNITS option and no [END], so it may be cut short. Its numbers are read in gpm and feet.");
        }

        Units = new FileUnits(_flow, _metric, _pressure, _specificGravity);
        if (_pressureDriven && _requiredPressure - _minimumPressure < LeastPressureRange * (1 - 1e-9))
        {
            findings.Error(_pressureRangeLine, "The required pressure is not above the minimum pressure.", "Make it at least 0.1 higher.");
        }

        // Programs that know no pressure-driven demand write 0 here, and a demand-driven model never uses it.
        if (_pressureDriven && _pressureExponent is < 1 / Limits.MaxMagnitude or > LargestExponent)
        {
            findings.Error(
                _pressureExponentLine,
                "Pressure-driven demand needs a pressure exponent that is above zero and has a physical meaning.",
                "It is usually 0.5.");
        }

        Hydraulics = Hydraulics with
        {
            // EPANET takes a small value as the viscosity itself and any other as a multiple of water's.
            Viscosity = _viscosity * (_viscosity > 0.001 ? Epanet.Viscosity : Units.Length * Units.Length),
            PressureDriven = _pressureDriven
                ? new(_minimumPressure * Units.Pressure, _requiredPressure * Units.Pressure, _pressureExponent)
                : null,
        };
    }

    public HydraulicOptions Hydraulics { get; private set; } = new();

    public FileUnits Units { get; }

    public string DefaultPattern { get; private set; } = "1";

    /// <summary>Where the default pattern is named; 0 if it is not.</summary>
    public int DefaultPatternLine { get; private set; }

    /// <summary>Where the flow unit is named; 0 if it is not.</summary>
    public int UnitsLine { get; private set; }

    /// <summary>Where the head loss formula is named; 0 if it is not.</summary>
    public int HeadLossLine { get; private set; }

    /// <summary>Takes a demand multiplier, unless one further down the file overrides it.</summary>
    public void SetMultiplier(Row row, int token)
    {
        double multiplier = row.Positive(token, "demand multiplier");
        if (row.Line > _multiplierLine)
        {
            (Hydraulics, _multiplierLine) = (Hydraulics with { DemandMultiplier = multiplier }, row.Line);
        }
    }

    private static bool HasValue(Row row, int token)
    {
        if (token >= row.Count)
        {
            row.Warn($"The option {row.Quote(0)} lacks a word or its value and is skipped, as in EPANET.");
        }

        return token < row.Count;
    }

    private static int Count(Row row, string what, int least)
    {
        if (row[1].Contains(',') && row[1].Length - row[1].IndexOf(',') == 4)
        {
            row.Error($"The comma in {row.Quote(1)} could mark decimals or thousands.", "Write a whole number with no comma.");
            return least;
        }

        return (int)Math.Clamp(row.NotNegative(1, what), least, 1_000_000);
    }

    private static double EmitterExponent(Row row)
    {
        double exponent = row.Positive(2, "emitter exponent");
        if (exponent <= LargestExponent)
        {
            return exponent;
        }

        row.Error($"The emitter exponent {row.Quote(2)} is beyond any physical meaning.", "It is usually between 0.5 and 2.5.");
        return 1;
    }

    private static void WarnOfSecondWord(Row row, string stem, string meaning)
    {
        if (!row.Is(1, stem))
        {
            row.Warn($"The option {row.Quote(0)} {row.Quote(1)} is read as {meaning}, as in EPANET.");
        }
    }

    private static void Unknown(Row row)
    {
        string suggestion = Wording.Suggest(
            row[0].ToString(),
            ["UNITS", "PRESSURE", "HEADLOSS", "SPECIFIC", "VISCOSITY", "PATTERN", "DEMAND", "MINIMUM", "REQUIRED", "EMITTER", "BACKFLOW"]);
        if (suggestion.Length > 0)
        {
            row.Error($"The option {row.Quote(0)} is unknown.", $"{suggestion}Correct it, or remove the line.");
        }
        else
        {
            row.Warn($"The option {row.Quote(0)} is unknown and is skipped.");
        }
    }

    private void Read(Row row)
    {
        // The solver converges tightly whatever the file asks, and the rest concern water quality or output.
        if (row.Match(0, "ACCU", "HEADERROR", "FLOWCHANGE", "RQTOL", "QUAL", "DIFF", "TOLER", "MAP", "VERI", "SEGM", "HYDR") >= 0)
        {
            return;
        }

        row.CheckAbbreviation(0);
        if (row.Is(0, "PATT"))
        {
            (DefaultPattern, DefaultPatternLine) = row.Count > 1 ? (row[1].ToString(), row.Line) : (DefaultPattern, DefaultPatternLine);
        }
        else if (row.Match(0, "SPEC", "DEMA", "MINI", "REQ", "EMIT", "BACK") >= 0 || (row.Is(0, "PRES") && row.Is(1, "EXP")))
        {
            if (HasValue(row, 2))
            {
                ReadTwoWords(row);
            }
        }
        else if (row.Match(0, "UNIT", "PRES", "HEADL", "VISC", "TRIAL", "UNBA", "CHECKFREQ", "MAXCHECK", "DAMPLIMIT", "HTOL", "QTOL") < 0)
        {
            Unknown(row);
        }
        else if (HasValue(row, 1))
        {
            ReadOneWord(row);
        }
    }

    private void ReadOneWord(Row row)
    {
        if (row.Is(0, "UNIT"))
        {
            ReadFlowUnit(row);
        }
        else if (row.Is(0, "PRES"))
        {
            ReadPressureUnit(row);
        }
        else if (row.Is(0, "HEADL"))
        {
            ReadHeadLoss(row);
        }
        else if (row.Is(0, "VISC"))
        {
            _viscosity = row.Positive(1, "viscosity");
        }
        else
        {
            Hydraulics = row.Match(0, "TRIAL", "UNBA", "CHECKFREQ", "MAXCHECK", "DAMPLIMIT", "HTOL") switch
            {
                0 => Hydraulics with { Trials = Count(row, "number of trials", 1) },
                1 => Hydraulics with { ContinueUnbalanced = row.Either(1, "UNBALANCED choice", "CONT", "STOP", "STOP or CONTINUE") },
                2 => Hydraulics with { CheckFrequency = Count(row, "CHECKFREQ", 1) },
                3 => Hydraulics with { MaxCheck = Count(row, "MAXCHECK", 0) },
                4 => Hydraulics with { DampLimit = row.Number(1, "DAMPLIMIT") },
                5 => Hydraulics with { HeadTolerance = row.Positive(1, "HTOL") * Epanet.Foot },
                _ => Hydraulics with { FlowTolerance = row.Positive(1, "QTOL") * Epanet.Cfs },
            };
        }
    }

    private void ReadTwoWords(Row row)
    {
        if (row.Is(0, "SPEC"))
        {
            WarnOfSecondWord(row, "GRAV", "the specific gravity");
            _specificGravity = row.Positive(2, "specific gravity");
        }
        else if (row.Is(0, "DEMA") && row.Is(1, "MODEL"))
        {
            _pressureDriven = row.Either(2, "demand model", "PDA", "DDA", "DDA or PDA");
        }
        else if (row.Is(0, "DEMA"))
        {
            WarnOfSecondWord(row, "MULT", "the demand multiplier");
            SetMultiplier(row, 2);
        }
        else if (row.Is(0, "MINI"))
        {
            (_minimumPressure, _pressureRangeLine) = (row.NotNegative(2, "minimum pressure"), row.Line);
            _requiredPressure += _requiredPressure == LeastPressureRange ? _minimumPressure : 0;
        }
        else if (row.Is(0, "REQ"))
        {
            (_requiredPressure, _pressureRangeLine) = (row.NotNegative(2, "required pressure"), row.Line);
        }
        else if (row.Is(0, "PRES"))
        {
            (_pressureExponent, _pressureExponentLine) = (row.Number(2, "pressure exponent"), row.Line);
        }
        else if (row.Is(0, "BACK") || row.Is(1, "BACK"))
        {
            Hydraulics = Hydraulics with { EmitterBackflow = row.Either(2, "backflow choice", "YES", "NO", "YES or NO") };
        }
        else
        {
            WarnOfSecondWord(row, "EXP", "the emitter exponent");
            Hydraulics = Hydraulics with { EmitterExponent = EmitterExponent(row) };
        }
    }

    private void ReadFlowUnit(Row row)
    {
        const int FirstMetric = 5;
        Unit[] units =
            [Unit.Cfs, Unit.Gpm, Unit.Mgd, Unit.Imgd, Unit.Afd, Unit.Lps, Unit.Lps, Unit.Lpm, Unit.Mld, Unit.Cmh, Unit.Cmd, Unit.Cms];
        int found = row.Match(1, "CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "SI", "LPM", "MLD", "CMH", "CMD", "CMS");
        if (found < 0)
        {
            row.Unexpected(1, "flow unit", "LPS, LPM, MLD, CMH, CMD, CMS, CFS, GPM, MGD, IMGD or AFD");
            return;
        }

        WarnOfChange(row, UnitsLine > 0 && !ReferenceEquals(units[found], _flow));
        (_flow, _metric, UnitsLine) = (units[found], found >= FirstMetric, row.Line);
    }

    private void ReadPressureUnit(Row row)
    {
        Unit[] units = [Unit.Psi, Unit.Kilopascal, Unit.Bar, Unit.Metre, Unit.Metre, Unit.Foot];
        int found = row.Match(1, "PSI", "KPA", "BAR", "METER", "METRE", "FEET");
        if (found < 0)
        {
            row.Unexpected(1, "pressure unit", "METERS, KPA, BAR, PSI or FEET");
            return;
        }

        WarnOfChange(row, _pressure is not null && !ReferenceEquals(units[found], _pressure));
        _pressure = units[found];
    }

    private void ReadHeadLoss(Row row)
    {
        int found = row.Match(1, "H-W", "D-W", "C-M", "HW", "DW", "CM", "HAZEN", "DARCY", "CHEZY");
        if (found < 0)
        {
            row.Unexpected(1, "head loss formula", "H-W, D-W or C-M; one formula holds for all pipes");
            return;
        }

        var formula = (HeadLossFormula)(found % 3);
        if (found >= 3)
        {
            row.Warn($"The head loss formula {row.Quote(1)} is read, although EPANET knows only H-W, D-W and C-M.");
        }

        WarnOfChange(row, HeadLossLine > 0 && formula != Hydraulics.HeadLoss);
        (Hydraulics, HeadLossLine) = (Hydraulics with { HeadLoss = formula }, row.Line);
    }

    private static void WarnOfChange(Row row, bool changed)
    {
        if (changed)
        {
            row.Warn($"The option {row.Quote(0)} was given another value earlier. The last one holds for the whole file.");
        }
    }
}
