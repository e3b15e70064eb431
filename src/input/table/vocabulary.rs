//! The words that exports use for time, tags, units and bad values. Lists are in lower case.

fn among(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

/// Lower-case letters and digits only, so that `Tag Name` and `tag_name` compare equal.
pub fn squashed(name: &str) -> String {
    let kept = name.chars().filter(|c| c.is_alphanumeric());
    kept.flat_map(char::to_lowercase).collect()
}

/// The lower-case words of a column name.
pub fn words(name: &str) -> Vec<String> {
    let parts = name.split(|c: char| !c.is_alphanumeric());
    parts
        .filter(|w| !w.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// Whether a cell is a historian's or a spreadsheet's way to say "no value".
pub fn means_missing(cell: &str) -> bool {
    const MARKS: &str = "na nan null none nil inf infinity 1inf 1ind 1qnan bad baddata badinput \
        badvalue badquality badtotal nodata nosample noresult novalue missing invalid error err \
        iotimeout timeout commfail commfailure calcfailed calcoff scanoff intfshut shutdown \
        ptcreated configure notconnect notconnected outofserv overrange underrange arcoffline \
        undefined nv";
    let word = squashed(cell);
    let spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    word.is_empty() || spreadsheet_error || among(&word, MARKS) || word.ends_with("forcalculation")
}

const TIME_WORDS: &str = "time timestamp datetime date stamp epoch zeit zeitstempel datum uhrzeit \
    temps heure horodatage tiempo fecha hora tid tijd tempo czas aika timestring unixtime 时间";

/// Whether a column of numbers with this name is the time. `Residence time` is not.
pub fn names_time(name: &str) -> bool {
    const FILLERS: &str = "t ts elapsed sample sim simulation local utc unix excel serial rel \
        relative in since start of day number";
    const ALONE: &str = "t ts seconds secs sec minutes hours elapsed";
    let words = words(name);
    let unit = |word: &str| time_unit(word).is_some();
    let known = |word: &String| among(word, TIME_WORDS) || among(word, FILLERS) || unit(word);
    let leads = words.first().is_some_and(|word| among(word, ALONE));
    words.iter().all(known) && (leads || words.iter().any(|word| among(word, TIME_WORDS)))
}

pub fn time_unit(word: &str) -> Option<super::TimeUnit> {
    use super::TimeUnit::{Days, H, Min, Ms, S};
    [
        (Ms, "ms msec millis milliseconds"),
        (S, "s sec secs second seconds sek"),
        (Min, "min mins minute minutes"),
        (H, "h hr hrs hour hours std"),
        (Days, "d days"),
    ]
    .into_iter()
    .find_map(|(unit, list)| among(word, list).then_some(unit))
}

pub fn names_date(name: &str) -> bool {
    words(name)
        .iter()
        .any(|word| among(word, "date datum fecha datetime excel serial"))
}

pub fn names_tag(name: &str) -> bool {
    const NAMES: &str = "tag tagname tagid tagpath varname variable variablename name signal \
        signalname point pointname item itemid sensor sensorid channel parameter field metric \
        messstelle nodeid";
    among(&squashed(name), NAMES)
}

pub fn names_value(name: &str) -> bool {
    const NAMES: &str = "value varvalue val tagvalue realvalue floatvalue reading wert messwert \
        valeur valor";
    among(&squashed(name), NAMES)
}

pub fn names_row_number(name: &str) -> bool {
    let name = squashed(name);
    name.is_empty()
        || among(
            &name,
            "id index idx row rowid no nr num record line unnamed0",
        )
}

pub fn names_unit(name: &str) -> bool {
    among(&squashed(name), "unit units uom engunits einheit unité")
}

pub fn names_description(name: &str) -> bool {
    among(
        &squashed(name),
        "desc description descriptor comment beschreibung",
    )
}

/// Whether a word names a column that says if a value is good.
pub fn names_validity(word: &str) -> bool {
    among(
        word,
        "validity valid isvalid quality qualitycode qualität status statuscode",
    )
}

/// `Some(true)` for a word that calls a value good, `Some(false)` for one that doubts it.
pub fn verdict(cell: &str) -> Option<bool> {
    let word = squashed(cell);
    if word.starts_with("good") || among(&word, "ok valid true yes gut") {
        Some(true)
    } else if ["bad", "uncertain"]
        .iter()
        .any(|start| word.starts_with(start))
        || among(&word, "invalid false no questionable stale schlecht")
    {
        Some(false)
    } else {
        None
    }
}

/// Whether a cell is a unit of measure, with or without brackets.
pub fn is_unit(cell: &str) -> bool {
    const UNITS: &str = "% - c k f degc degf deg s sec ms min h d m mm cm km g kg mg t l ml m3 m³ \
        nm3 nm³ pa hpa kpa mpa bar barg bara mbar psi psig mmh2o w kw mw kwh mwh j kj mj gj v mv \
        kv a ma hz rpm ppm vol% vol-% gpm lb 1 mol kmol";
    let bare = cell.trim_matches(['[', ']', '(', ')', ' ']).to_lowercase();
    let bracketed = cell.starts_with(['[', '(']) && cell.ends_with([']', ')']);
    let degrees = bare.starts_with(['°', '℃']) && !bare.contains(' ');
    bracketed || degrees || bare.split('/').all(|part| among(part, UNITS))
}

/// The month, from 1, of a name or its abbreviation in the commoner European languages.
pub fn month(word: &str) -> Option<i8> {
    const MONTHS: [&str; 12] = [
        "january januar janvier enero gennaio januari jänner",
        "february februar février fevrier febrero febbraio februari",
        "march märz mrz maerz mär mars marzo maart mrt",
        "april avril abril aprile",
        "may mai mayo maggio mei maj",
        "june juni juin junio giugno",
        "july juli juillet julio luglio",
        "august août aout agosto augustus",
        "september septembre septiembre settembre",
        "october oktober octobre octubre ottobre",
        "november novembre noviembre",
        "december dezember décembre diciembre dicembre",
    ];
    let word = word.to_lowercase();
    let matches = |names: &&str| names.split(' ').any(|name| name.starts_with(&word));
    let index = MONTHS.iter().position(matches)?;
    (word.chars().count() >= 3).then_some(index as i8 + 1)
}

pub fn is_weekday(word: &str) -> bool {
    const DAYS: &str = "monday tuesday wednesday thursday friday saturday sunday montag dienstag \
        mittwoch donnerstag freitag samstag sonntag";
    let word = word.to_lowercase();
    word.len() >= 2 && DAYS.split(' ').any(|day| day.starts_with(&word))
}

/// Hours ahead of UTC for the zone abbreviations that mean one thing only.
pub fn zone_hours(word: &str) -> Option<i32> {
    [
        (0, "z utc gmt wet"),
        (1, "cet mez west"),
        (2, "cest mesz eet"),
        (3, "eest"),
        (-4, "edt"),
        (-5, "est"),
        (-7, "pdt"),
        (-8, "pst"),
    ]
    .into_iter()
    .find_map(|(hours, list)| {
        list.split(' ')
            .any(|zone| zone.eq_ignore_ascii_case(word))
            .then_some(hours)
    })
}

/// Whether a row's first cell calls it a summary of the rows above.
pub fn names_total(cell: &str) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && among(
            &squashed(cell),
            "total totals sum summe average mean mittelwert min max",
        )
}
