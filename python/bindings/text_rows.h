// Numbers to lines of text. Python's formatting would take longer than the measurement.
#pragma once

#include <charconv>
#include <cmath>
#include <string>
#include <vector>

namespace gridfreq {

struct TextColumn {
    std::string before; ///< what precedes each of its cells
    /// Either numbers, printed as printf's %.<precision>f or, if not `fixed`, %.<precision>g ...
    const double* numbers = nullptr;
    bool fixed = true;
    int precision = 0;
    /// ... or finished cells.
    std::vector<std::string> texts;
};

inline std::string join_rows(const std::vector<TextColumn>& columns, size_t rows,
                             const std::string& missing, const std::string& line_end) {
    std::string lines;
    char digits[400]; // the largest double in full
    for (size_t row = 0; row < rows; ++row) {
        for (const TextColumn& column : columns) {
            lines += column.before;
            if (!column.numbers) {
                lines += column.texts[row];
            } else if (!std::isfinite(column.numbers[row])) {
                lines += missing;
            } else {
                const auto format =
                    column.fixed ? std::chars_format::fixed : std::chars_format::general;
                lines.append(digits, std::to_chars(digits, std::end(digits), column.numbers[row],
                                                   format, column.precision)
                                         .ptr);
            }
        }
        lines += line_end;
    }
    return lines;
}

} // namespace gridfreq
