using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>What a column is for, where it is not a sensor's own.</summary>
internal enum Role
{
    None,
    Time,
    Case,
    Tag,
    Value,
    Unit,
    Quality,
    Kind,

    /// <summary>A row counter, which needs no warning.</summary>
    Index,
}

/// <summary>The words that exports put in their headers, in English and the larger European languages.</summary>
internal static class Vocabulary
{
    /// <summary>The role that a header names, whatever its letter case, spacing and unit.</summary>
    public static Role RoleOf(string header) => header == "#" ? Role.Index : Key(SplitBracket(header).Name) switch
    {
        "case" or "casename" or "caseid" or "scenario" => Role.Case,
        "tag" or "tagname" or "tagid" or "tagpath" or "sensor" or "sensorid" or "sensorname" or "name" or "id" or "point" or "pointname"
            or "pointid" or "logger" or "loggerid" or "loggername" or "channel" or "node" or "nodeid" or "element" or "junction" or "link"
            or "site" or "siteid" or "sitename" or "station" or "signal" or "item" or "itemid" or "location" or "device" or "deviceid"
            or "meter" or "series" or "variable" or "messstelle" or "capteur" or "sensore" or "varname" => Role.Tag,
        "value" or "values" or "val" or "reading" or "measurement" or "measured" or "result" or "residual" or "pv" or "datavalue"
            or "wert" or "messwert" or "valeur" or "valor" or "valore" or "waarde" or "istwert" or "mesure" or "medida" or "lectura"
            or "misura" or "meting" or "meetwaarde" or "measuredvalue" or "measurementvalue" or "numericvalue" or "valuenumeric"
            or "floatvalue" or "valuefloat" or "realvalue" or "scaledvalue" or "engvalue" or "euvalue" or "presentvalue" or "processvalue"
            or "tagvalue" or "sensorvalue" or "readingvalue" or "resultvalue" or "samplevalue" or "observation" or "observed"
            or "varvalue" => Role.Value,
        "unit" or "units" or "uom" or "engunits" or "engineeringunits" or "einheit" or "unité" or "unite" or "unidad" or "unidade"
            or "unità" or "eenheid" or "unitofmeasure" or "unitofmeasurement" or "maßeinheit" => Role.Unit,
        "quality" or "qualitycode" or "qualityflag" or "opcquality" or "dataquality" or "qual" or "status" or "statuscode" or "flag"
            or "flags" or "valid" or "validity" or "qualität" or "qualitaet" or "qualité" or "calidad"
            or "qualità" or "kwaliteit" or "qc" or "qf" or "qcflag" or "isvalid" or "isgood" or "questionable" or "isbad" => Role.Quality,
        "kind" or "type" or "sensortype" or "parameter" or "quantity" or "measurand" or "typ" or "tipo" => Role.Kind,
        "index" or "no" or "nr" or "row" or "record" or "unnamed0" => Role.Index,
        "t" or "ts" or "zeit" or "uhrzeit" or "zeitstempel" or "datum" or "fecha" or "hora" or "tiempo" or "heure" or "temps" or "data"
            or "ora" or "tempo" or "tijd" or "epoch" or "horodatage" or "tstamp" or "timestring" => Role.Time,
        var key => key.Length > 1 && (Quantity.SecondsIn(key) > 0 || Words(header).Any(IsTimeWord)) ? Role.Time : Role.None,
    };

    /// <summary>The kind of sensor that a word names; null if none.</summary>
    public static SensorKind? KindOf(string word) => Key(word) switch
    {
        "pressure" or "press" or "pres" or "druck" or "pression" or "presión" or "presion" or "pressione"
            or "pressão" or "druk" => SensorKind.Pressure,
        "head" or "hgl" or "totalhead" => SensorKind.Head,
        "flow" or "flowrate" or "discharge" or "durchfluss" or "débit" or "debit" or "caudal" or "portata"
            or "vazão" or "debiet" => SensorKind.Flow,
        "level" or "tanklevel" or "waterlevel" or "füllstand" or "wasserstand" or "niveau" or "nivel"
            or "livello" or "nível" => SensorKind.Level,
        "status" or "state" or "runstatus" or "pumpstatus" or "valvestatus" or "zustand" or "état" or "estado"
            or "stato" => SensorKind.Status,
        "speed" or "pumpspeed" or "relativespeed" or "drehzahl" or "toerental" => SensorKind.Speed,
        "setting" or "valvesetting" or "setpoint" or "sollwert" or "consigne" or "consigna" => SensorKind.Setting,
        "demand" or "consumption" or "verbrauch" or "consommation" or "demanda" or "consumo" or "verbruik" => SensorKind.Demand,
        _ => null,
    };

    /// <summary>Whether a word says that a link is running or open; null if it says neither that nor the opposite.</summary>
    public static bool? IsOn(string word) => Key(word) switch
    {
        "on" or "open" or "opened" or "running" or "run" or "started" or "true" or "ein" or "offen" or "auf" or "marche" or "ouvert"
            or "marcha" or "abierta" or "abierto" or "aperta" or "aan" or "wahr" or "vrai" or "verdadero" => true,
        "off" or "closed" or "close" or "shut" or "stopped" or "stop" or "false" or "aus" or "geschlossen" or "zu" or "arrêt" or "fermé"
            or "paro" or "cerrada" or "cerrado" or "chiusa" or "uit" or "dicht" or "falsch" or "faux" or "falso" => false,
        _ => null,
    };

    /// <summary>Whether a cell is one of the usual ways to give no value.</summary>
    public static bool IsMissing(string cell) =>
        cell.Trim('-').ToUpperInvariant() is "" or "NA" or "N/A" or "#N/A" or "NAN" or "NULL" or "NONE";

    /// <summary>Whether a unit is of something that loggers record beside pressure and flow, such as their battery's voltage.</summary>
    public static bool IsOtherUnit(string text) =>
        text.Trim().ToLowerInvariant() is "v" or "mv" or "volts" or "a" or "ma" or "%" or "°c" or "ºc"
        or "°f" or "c" or "degc" or "deg c" or "degf" or "db" or "dbm" or "hz" or "rpm" or "kw" or "kwh" or "mg/l" or "ntu" or "ph"
        or "µs/cm"
        or "us/cm" or "m/s" or "ft/s"
        || (Unit.TryParseLogged(text, out var unit) && unit.Dimension == Dimension.Volume);

    /// <summary>Parts <c>J12 [psi]</c> or <c>J12 (bar(g))</c> into the name and what the last brackets hold, which may be empty.</summary>
    public static (string Name, string Bracket) SplitBracket(string header)
    {
        char close = header.Length > 0 ? header[^1] : ' ', open = close == ']' ? '[' : '(';
        for (int at = header.Length - 1, depth = 0; close is ']' or ')' && at >= 0; at--)
        {
            depth += header[at] == close ? 1 : header[at] == open ? -1 : 0;
            if (depth == 0)
            {
                return (header[..at].TrimEnd(), header[(at + 1)..^1].Trim());
            }
        }

        return (header, "");
    }

    /// <summary>The runs of letters in some text, in lower case.</summary>
    public static string[] Words(string text) =>
        string.Concat(text.Select(letter => char.IsLetter(letter) ? char.ToLowerInvariant(letter) : ' '))
            .Split(' ', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>The letters and digits of some text, in lower case.</summary>
    public static string Key(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static bool IsTimeWord(string word) =>
        word is "time" or "date" or "datetime" or "timestamp" or "elapsed" or "localtime" or "unixtime";
}
