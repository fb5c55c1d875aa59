// Where things are in the folder of a night.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace weakspot::reports {

/// The date with which `text` starts, as in 2030-01-31. Nothing if it starts with none.
std::string date_in(std::string_view text);
/// The folder's name if that starts with a date, or else the date on which it `started`, or else its name.
std::string date_of_night(const std::filesystem::path& night, const std::string& started);

std::filesystem::path records_path(const std::filesystem::path& night, std::string_view host);
/// Of what the host wrote to its standard error.
std::filesystem::path errors_path(const std::filesystem::path& night, std::string_view host);
/// Of a file that is attached to one of the host's records. Whatever its `name`, it stays within the host's folder.
std::filesystem::path reproducer_path(const std::filesystem::path& night, std::string_view host, std::string_view name);

}  // namespace weakspot::reports
