#include "transfer/grids/netcdf_file.h"

#include "base/errors.h"
#include "base/text.h"

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <sstream>
#include <tuple>

namespace fluctus::netcdf {
namespace {

constexpr double max_values = 2e9;

void check_read(int status, const std::string &place) {
  if (status != NC_NOERR)
    throw InputError(place, fmt::format("cannot read it ({})", nc_strerror(status)),
                     "Check that it is a netCDF file, and not truncated or damaged.");
}

std::size_t type_size(int file, int type) {
  std::size_t size = 0;
  nc_inq_type(file, type, nullptr, &size);
  return size;
}

/// Turns stored numbers into values, by the CF conventions.
void unpack(const Variable &variable, std::vector<double> &values) {
  std::vector<double> missing = variable.numbers("_FillValue");
  if (missing.empty() && variable.type != NC_BYTE && variable.type != NC_UBYTE)
    missing = {variable.type == NC_SHORT
                   ? NC_FILL_SHORT
                   : (variable.type == NC_INT ? NC_FILL_INT : NC_FILL_DOUBLE)};
  std::ranges::copy(variable.numbers("missing_value"), std::back_inserter(missing));
  // An attribute is often wider than its variable.
  for (double &value : missing)
    value =
        variable.type == NC_FLOAT && std::abs(value) < 3.4e38 ? static_cast<float>(value) : value;

  const auto first = [&](const char *attribute, double otherwise) {
    const std::vector<double> numbers = variable.numbers(attribute);
    return numbers.empty() ? otherwise : numbers.front();
  };
  const double scale = first("scale_factor", 1), offset = first("add_offset", 0);
  const std::vector<double> range = variable.numbers("valid_range");
  double lowest = range.size() == 2 ? range[0] : first("valid_min", -HUGE_VAL);
  double highest = range.size() == 2 ? range[1] : first("valid_max", HUGE_VAL);
  const double wrap =
      fold(variable.text("_Unsigned")) == "true"
          ? std::ldexp(1., 8 * static_cast<int>(type_size(variable.file, variable.type)))
          : 0;
  if (highest < 0)
    highest += wrap;
  // Limits in floating point on packed integers are meant for the unpacked values.
  nc_type limit_type = variable.type;
  for (const char *attribute : {"valid_range", "valid_min", "valid_max"})
    nc_inq_atttype(variable.file, variable.id, attribute, &limit_type);
  if (limit_type != variable.type && (limit_type == NC_FLOAT || limit_type == NC_DOUBLE))
    std::tie(lowest, highest) =
        std::minmax({(lowest - offset) / scale, (highest - offset) / scale});

  for (double &value : values) {
    const bool is_missing = std::ranges::find(missing, value) != missing.end();
    value += value < 0 ? wrap : 0;
    value = is_missing || value < lowest || value > highest ? std::nan("") : value * scale + offset;
  }
}

} // namespace

std::size_t Variable::size() const {
  double count = 1;
  for (const std::size_t length : shape)
    count *= static_cast<double>(length);
  if (count > max_values)
    reject(fmt::format("its {:.3g} values are over the limit of {:.3g}", count, max_values),
           "Check the file.");
  return static_cast<std::size_t>(count);
}

bool Variable::is_numeric() const { return type != NC_CHAR && type < NC_STRING; }

std::string Variable::text(const std::string &attribute) const {
  nc_type kind = NC_NAT;
  std::size_t length = 0;
  nc_inq_att(file, id, attribute.c_str(), &kind, &length);
  std::string result;
  if (kind == NC_CHAR) {
    result.resize(length);
    nc_get_att_text(file, id, attribute.c_str(), result.data());
  } else if (char *value = nullptr;
             kind == NC_STRING && length == 1 &&
             nc_get_att_string(file, id, attribute.c_str(), &value) == NC_NOERR &&
             value != nullptr) {
    result = value;
    nc_free_string(1, &value);
  }
  return trim(result.substr(0, result.find('\0')));
}

std::vector<double> Variable::numbers(const std::string &attribute) const {
  std::size_t length = 0;
  nc_inq_attlen(file, id, attribute.c_str(), &length);
  std::vector<double> values(length);
  if (length > 0 && nc_get_att_double(file, id, attribute.c_str(), values.data()) != NC_NOERR)
    values.clear();
  return values;
}

std::vector<std::string> Variable::words(const std::string &attribute) const {
  std::istringstream stream(text(attribute));
  return {std::istream_iterator<std::string>(stream), {}};
}

std::vector<double> Variable::read_stored(const std::vector<std::size_t> &start,
                                          const std::vector<std::size_t> &count) const {
  Variable block = *this;
  block.shape = count;
  std::vector<double> values(block.size());
  if (!values.empty())
    check_read(nc_get_vara_double(file, id, start.data(), count.data(), values.data()), place);
  return values;
}

std::vector<double> Variable::read_stored() const {
  return read_stored(std::vector<std::size_t>(shape.size()), shape);
}

std::vector<double> Variable::read(const std::vector<int> &order,
                                   std::vector<std::size_t> start) const {
  start.resize(shape.size());
  std::vector<std::size_t> count(shape.size(), 1), positions;
  for (const int dimension : order) {
    const auto position =
        static_cast<std::size_t>(std::ranges::find(dimensions, dimension) - dimensions.begin());
    if (position == dimensions.size() || std::ranges::count(positions, position) > 0)
      reject("its dimensions are not those of the grid", "Check that it belongs to this grid.");
    positions.push_back(position);
    count[position] = shape[position];
  }
  std::vector<double> values = read_stored(start, count);
  unpack(*this, values);
  if (std::ranges::is_sorted(positions))
    return values;

  std::vector<std::size_t> strides(shape.size(), 1);
  for (std::size_t d = shape.size() - 1; d > 0; --d)
    strides[d - 1] = strides[d] * count[d];
  std::vector<double> ordered(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::size_t stored = 0;
    for (std::size_t k = positions.size(), rest = i; k-- > 0; rest /= count[positions[k]])
      stored += rest % count[positions[k]] * strides[positions[k]];
    ordered[i] = values[stored];
  }
  return ordered;
}

void Variable::reject(const std::string &cause, const std::string &remedy) const {
  throw InputError(place, cause, remedy);
}

InputFile::InputFile(const std::filesystem::path &path) : name(path.string()) {
  // The library would take some names for addresses on a network.
  std::error_code error;
  const std::filesystem::path local = std::filesystem::canonical(path, error);
  if (error || !std::filesystem::is_regular_file(local, error))
    throw InputError(name, "there is no such file", "Check its name.");
  check_read(nc_open(local.c_str(), NC_NOWRITE, &global.file), name);
  global.place = name;
  int n_variables = 0;
  check_read(nc_inq_nvars(global.file, &n_variables), name);
  for (int id = 0; id < n_variables; ++id) {
    Variable &variable = variables.emplace_back(global);
    std::array<char, NC_MAX_NAME + 1> text{};
    int rank = 0;
    check_read(nc_inq_var(global.file, id, text.data(), &variable.type, &rank, nullptr, nullptr),
               name);
    variable.id = id;
    variable.name = text.data();
    variable.place = fmt::format("{}: variable '{}'", name, excerpt(variable.name));
    variable.dimensions.resize(rank);
    check_read(nc_inq_vardimid(global.file, id, variable.dimensions.data()), name);
    for (const int dimension : variable.dimensions)
      variable.shape.push_back(dimension_size(dimension));
  }
  check_length(local);
}

InputFile::~InputFile() { nc_close(global.file); }

/// The library reads zeros past the end of a classic file, so its length is worked out here.
void InputFile::check_length(const std::filesystem::path &path) const {
  int format = 0, n_dimensions = 0;
  nc_inq_format(global.file, &format);
  nc_inq_ndims(global.file, &n_dimensions);
  if (format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC)
    return;
  const double count = format == NC_FORMAT_CDF5 ? 8 : 4,
               offset = format == NC_FORMAT_CLASSIC ? 4 : 8;
  const auto padded = [](std::size_t bytes) {
    return 4 * std::ceil(static_cast<double>(bytes) / 4);
  };
  const auto attributes = [&](int id) {
    int n = 0;
    nc_inq_varnatts(global.file, id, &n);
    double bytes = 4 + count;
    for (int a = 0; a < n; ++a) {
      std::array<char, NC_MAX_NAME + 1> text{};
      nc_type type = NC_NAT;
      std::size_t length = 0;
      nc_inq_attname(global.file, id, a, text.data());
      nc_inq_att(global.file, id, text.data(), &type, &length);
      bytes += 2 * count + 4 + padded(std::string_view(text.data()).size()) +
               padded(length * type_size(global.file, type));
    }
    return bytes;
  };
  double needed = 12 + 3 * count + attributes(NC_GLOBAL);
  for (int d = 0; d < n_dimensions; ++d)
    needed += 2 * count + padded(dimension_name(d).size());
  for (const Variable &variable : variables)
    needed += (3 + static_cast<double>(variable.shape.size())) * count + 4 + offset +
              padded(variable.name.size()) + attributes(variable.id);

  const auto length = static_cast<double>(std::filesystem::file_size(path));
  for (const Variable &variable : variables) {
    auto bytes = static_cast<double>(type_size(global.file, variable.type));
    for (const std::size_t size : variable.shape)
      bytes *= static_cast<double>(size);
    if (needed += bytes; needed > length)
      variable.reject(
          fmt::format("the file is truncated, and its {} bytes end before this does", length),
          "Copy or write it again.");
  }
}

const Variable *InputFile::find(const std::string &wanted) const {
  const auto found = std::ranges::find(variables, wanted, &Variable::name);
  return found == variables.end() ? nullptr : &*found;
}

const Variable &InputFile::get(const std::string &wanted) const {
  if (const Variable *variable = find(wanted))
    return *variable;
  std::vector<std::string> names(variables.size());
  std::ranges::transform(variables, names.begin(), &Variable::name);
  throw InputError(name, fmt::format("there is no variable '{}'", excerpt(wanted)),
                   names.empty()
                       ? "The file has none."
                       : fmt::format("Add it; the nearest name is '{}'.", nearest(wanted, names)));
}

std::string InputFile::dimension_name(int dimension) const {
  std::array<char, NC_MAX_NAME + 1> text{};
  check_read(nc_inq_dimname(global.file, dimension, text.data()), name);
  return text.data();
}

std::size_t InputFile::dimension_size(int dimension) const {
  std::size_t size = 0;
  check_read(nc_inq_dimlen(global.file, dimension, &size), name);
  return size;
}

} // namespace fluctus::netcdf
