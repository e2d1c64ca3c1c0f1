#include "case/table_samples.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "case/keys.hpp"
#include "case/limits.hpp"
#include "case/table.hpp"
#include "case/text.hpp"

namespace viscofilm {
namespace {

using Column = Table::Column;

/// The columns of positions and values; without positions, all columns are values.
struct Roles {
  Column* x = nullptr;
  Column* y = nullptr;
  Column* value = nullptr;
};

Roles assign_roles(Table& table, const std::string& path, Quantity quantity, bool surface) {
  const auto titled = [&](std::string_view names) {
    Column* found = nullptr;
    for (const std::string& name : choices(names)) {
      for (Column& column : table.columns) {
        if (column.name != name) continue;
        if (found != nullptr) text::refuse(path, ": two columns are titled ", name, ".");
        found = &column;
      }
      if (found != nullptr) break;
    }
    return found;
  };
  const bool heights = quantity != Quantity::contact_angle;
  const char* value_name = heights ? "h" : "angle";
  Roles roles{
      titled("x|r|position|radius|distance"), titled("y"),
      titled(heights ? "h|height|thickness|z" : "angle|contact_angle|contact angle|theta|θ")};
  if (roles.x != nullptr && roles.value != nullptr) return roles;

  auto& columns = table.columns;
  if (columns.size() == 2) {
    const bool swapped = roles.value == columns.data() || roles.x == &columns[1];
    return {&columns[swapped ? 1 : 0], nullptr, &columns[swapped ? 0 : 1]};
  }
  if (columns.size() == 1 && roles.x != nullptr) {
    text::refuse(path, ": there is a column of positions, but none of ", value_name, ".");
  }
  if (columns.size() == 1) return {};
  if (!surface || roles.x != nullptr || roles.value != nullptr) {
    text::refuse(path, ":", table.lines[0], ": it is unclear which of the ", columns.size(),
                 " columns to read. Give them a row of titles with x and ", value_name,
                 ". Decimal commas need semicolons between the columns.");
  }
  return columns.size() == 3 ? Roles{columns.data(), &columns[1], &columns[2]} : Roles{};
}

class TableSamples : public Samples {
 public:
  TableSamples(Table table, const std::string& origin, Quantity quantity, const Case& resolved)
      : table_(std::move(table)), scales_(resolved.scales) {
    path = origin;
    const Domain& domain = resolved.domain;
    const Roles roles = assign_roles(table_, path, quantity, domain.dimension() == 2);
    if (table_.lines.size() < 2) text::refuse(path, ": one row of numbers is too few.");
    if (roles.value == nullptr) {
      for (Column& column : table_.columns) convert_values(column, quantity);
      spread_over(domain);
    } else {
      convert_values(*roles.value, quantity);
      convert_lengths(*roles.x);
      if (roles.y == nullptr) {
        read_line(*roles.x, *roles.value);
      } else {
        convert_lengths(*roles.y);
        read_grid(roles);
      }
      for (int axis = 0; axis < 2; ++axis) measure(axis, domain.periodic(axis));
    }
    table_ = {};
  }

  [[nodiscard]] std::vector<double> positions(int axis, Stretch stretch) const override {
    const auto first = positions_[axis].begin() + stretch.first;
    return {first, first + stretch.count};
  }

  [[nodiscard]] std::vector<double> values(Stretch x, Stretch y) const override {
    std::vector<double> window;
    for (std::int64_t row = y.first; row < y.first + y.count; ++row) {
      const auto first = values_.begin() + row * extent[0].count + x.first;
      window.insert(window.end(), first, first + x.count);
    }
    return window;
  }

 private:
  template <class... Parts>
  [[noreturn]] void refuse_row(std::size_t row, const Parts&... parts) const {
    text::refuse(path, ":", table_.lines[row], ": ", parts...);
  }

  void convert_lengths(Column& column) const {
    column.values = column.in_si(Unit::length, scales_.si, path);
    for (std::size_t row = 0; row < column.values.size(); ++row) {
      double& value = column.values[row];
      if (std::abs(value) > limits::largest) refuse_row(row, value, " is too large.");
      value /= scales_.length;
    }
  }

  void convert_values(Column& column, Quantity quantity) const {
    const bool heights = quantity != Quantity::contact_angle;
    if (heights) convert_lengths(column);
    if (!column.fault.empty()) throw InputError(column.fault);
    for (std::size_t row = 0; row < column.values.size(); ++row) {
      double& value = column.values[row];
      if (quantity == Quantity::thickness && value < limits::smallest) {
        refuse_row(row, "the thickness is ", value * scales_.length,
                   " but must be positive. Where the substrate is dry, give the precursor's.");
      }
      if (heights) continue;
      value = convert(value, column.unit, Unit::degrees).value_or(value);
      if (value < 0 || value >= 180) {
        refuse_row(row, "the contact angle is ", value, " but must be in [0, 180) degrees.");
      }
    }
  }

  /// One column is a value for each of equal cells along x; several are rows of such cells.
  void spread_over(const Domain& domain) {
    fills_domain = true;
    const std::size_t rows = table_.lines.size();
    const std::size_t columns = table_.columns.size();
    for (std::size_t row = 0; row < rows; ++row) {
      for (const Column& column : table_.columns) values_.push_back(column.values[row]);
    }
    for (int axis = 0; axis < 2; ++axis) {
      const std::size_t count = (axis == 0) == (columns == 1) ? rows : columns;
      extent[axis] = {static_cast<std::int64_t>(count), 0, domain.length[axis]};
      for (std::size_t i = 0; i < count; ++i) {
        positions_[axis].push_back((static_cast<double>(i) + 0.5) * domain.length[axis] /
                                   static_cast<double>(count));
      }
    }
  }

  void read_line(const Column& x, const Column& value) {
    positions_ = {x.values, {0.0}};
    values_ = value.values;
    const double direction = x.values[1] < x.values[0] && x.values.back() < x.values[0] ? -1 : 1;
    for (std::size_t row = 1; row < x.values.size(); ++row) {
      if (direction * (x.values[row] - x.values[row - 1]) < limits::smallest) {
        refuse_row(row, "x = ", x.values[row] * scales_.length, " follows ",
                   x.values[row - 1] * scales_.length,
                   ". A profile must have each x once, in increasing or decreasing order.");
      }
    }
    if (direction < 0) {
      std::reverse(positions_[0].begin(), positions_[0].end());
      std::reverse(values_.begin(), values_.end());
    }
  }

  void read_grid(const Roles& roles) {
    positions_ = {roles.x->values, roles.y->values};
    for (auto& positions : positions_) {
      std::sort(positions.begin(), positions.end());
      positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
    }
    const std::size_t rows = table_.lines.size();
    if (positions_[0].size() * positions_[1].size() > rows) {
      text::refuse(path, ": the ", rows, " points do not fill a grid of their ",
                   positions_[0].size(), " values of x and ", positions_[1].size(), " of y.");
    }
    const auto index = [this](int axis, double position) {
      const auto& all = positions_[axis];
      return std::lower_bound(all.begin(), all.end(), position) - all.begin();
    };
    values_.assign(rows, NAN);
    for (std::size_t row = 0; row < rows; ++row) {
      double& value = values_[index(1, roles.y->values[row]) * positions_[0].size() +
                              index(0, roles.x->values[row])];
      if (!std::isnan(value)) refuse_row(row, "this x and y were given before.");
      value = roles.value->values[row];
    }
  }

  void measure(int axis, bool periodic) {
    const auto& at = positions_[axis];
    const std::size_t last = at.size() - 1;
    extent[axis] = {static_cast<std::int64_t>(at.size()), at[0], at[last]};
    if (last == 0) return;
    const double last_step = at[last] - at[last - 1];
    const std::size_t stride = axis == 0 ? 1 : positions_[0].size();
    const double end_value = values_[last * stride];
    if (std::abs(at[0] / (at[1] - at[0]) - 0.5) < 0.1) {  // the centres of cells
      extent[axis].from = 0;
      extent[axis].to += last_step / 2;
    } else if (periodic && std::abs(end_value - values_[0]) >
                               0.1 * std::abs(end_value - values_[(last - 1) * stride])) {
      extent[axis].to += last_step;  // the first sample is not repeated at the end
    }
  }

  Table table_;
  Scales scales_;
  std::array<std::vector<double>, 2> positions_;
  std::vector<double> values_;
};

}  // namespace

std::unique_ptr<Samples> table_samples(std::string_view text, const std::string& path,
                                       Quantity quantity, const Case& resolved) {
  return std::make_unique<TableSamples>(parse_table(text, path), path, quantity, resolved);
}

}  // namespace viscofilm
