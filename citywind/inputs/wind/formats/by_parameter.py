"""A table with a row for each parameter and time, and one column of values. Denmark's DMI gives these."""

from citywind.inputs.tables.cells import Table
from citywind.inputs.wind import stations
from citywind.inputs.wind.formats import plain
from citywind.inputs.wind.records import NoWindError, Record, WindFile

_PARAMETER = "(parameter|param|variable|element|quantity)( ?(id|name))?"
_VALUE = "value"
_HEADER = stations.header_with(r"(?:properties\.)?" + _PARAMETER.replace(" ?", "[ _]?"), r"(?:properties\.)?value")
_OF_ONE_VALUE = r"^(id|created|calculated at|units?|qc|quality|flag|validity|no values)\b"
# DMI gives the mean of the last 10 minutes and of the last hour. Its units are m/s and degrees.
_OF_DMI = {"wind_speed_past1h": "wind_speed", "wind_dir_past1h": "wind_dir"}


def recognise(source: WindFile) -> bool:
    if source.is_json:
        return stations.column(source.table, _PARAMETER) is not None
    row = source.line(_HEADER)
    return row is not None and not source.line(r"^(?!.*\bvalue\b).*\b(speed|ws)\b.*\b(dir\w*|wd)\b")


def _with_a_column_for_each(table: Table, parameter: int, value: int) -> Table:
    names = table.text(parameter)
    names = names.mask(names.isin([hourly for hourly, brief in _OF_DMI.items() if (names == brief).any()]), "")
    if (unit := stations.column(table, "units?")) is not None:
        names = names + " [" + table.text(unit) + "]"
    elif stations.column(table, "parameter id") is not None and stations.column(table, "station id") is not None:
        names = names.mask(names.str.contains("wind_speed"), names + " [m/s]")
    dropped = {parameter, value, *table.layout.matching(_OF_ONE_VALUE)}
    keys = [column for column in range(len(table.layout.names)) if column not in dropped]
    of_wind = table.cells.assign(name=names)[names.str.contains(r"(?i)wind|^(?:ws|wd|ff|dd)\b")]
    if of_wind.empty or not keys:
        raise NoWindError(f"{table.layout.file} has no wind among its parameters: {', '.join(names.unique()[:20])}.")
    wide = of_wind.drop_duplicates([*keys, "name"]).pivot(index=keys, columns="name", values=value).reset_index()
    headings = [table.layout.names[name] if name in keys else name for name in wide]
    return Table.of(table.layout.file, wide.set_axis(headings, axis=1).set_axis(wide.index + 1))


def read(source: WindFile) -> Record:
    table = source.table_under(_HEADER)
    table = table.renamed([name.removeprefix("properties.") for name in table.layout.names])
    layout = table.layout
    table = _with_a_column_for_each(
        table, layout.required(f"^{_PARAMETER}$", "parameters"), layout.required(f"^{_VALUE}$", "values")
    )
    return plain.record_of(table, source.reading)
