#include "harness/litmus/lang/rust/main_reader.h"

#include <algorithm>

#include "harness/base/text/strings.h"

namespace weakspot::lang::rust {

bool MainReader::accept_statement() {
  const Scanner::Nesting nesting(in_);
  const size_t start = in_.offset();
  if (in_.accept_all({"fn", "main", "(", ")"})) {
    read_statements();
    return true;
  }
  const std::string_view word = in_.peek_name();
  if (word.empty() ||
      (word != "let" && !in_.sees_all({word, "."}) && !in_.sees_all({word, "::"}) && !in_.sees_all({word, "!"}))) {
    return false;
  }
  in_.set_syntax(in_code);
  std::string name;
  if (in_.accept("let")) {
    in_.accept("mut");
    name = in_.name("a name");
    if (!in_.sees(":") && !in_.sees("=")) in_.expected("'='");
  }
  read_action(name, start);
  if (!in_.sees("}")) in_.expect(";");
  in_.set_syntax({});
  return true;
}

void MainReader::read_statements() {
  for (in_.expect("{"); !in_.accept("}");) {
    if (!accept_item(builder_, false) && !accept_statement()) refuse(in_.offset());
  }
}

/// What it gives gets `name`, if there is one.
void MainReader::read_action(const std::string& name, size_t start) {
  const size_t after_name = in_.offset();
  if (!name.empty()) skip_past(in_, "=");
  const std::string_view annotation = in_.text_since(after_name);
  const ItemPath path = in_.peek_name().empty() ? ItemPath() : read_path(builder_, "a value");
  if (path.owner.empty() && builder_.definitions.contains(path.name) && in_.sees("(")) refuse(start);
  if (path.name == "spawn") {
    read_spawn(name, "", start);
  } else if (in_.accept_all({".", "spawn"})) {
    read_spawn(name, path.name, start);
  } else if (path.name == "scope" && in_.sees("(")) {
    read_scope();
  } else if (in_.accept_all({".", "join", "(", ")"})) {
    if (std::optional<Operand> result = read_join(path.name, start); result && !name.empty()) {
      if (annotation.starts_with(':')) {
        const Scanner::Detour detour(in_, after_name + 1, after_name + annotation.size(), in_code);
        if (const Type type = read_written_type(builder_).type; type.bytes != 0) inference_.learn(result->open, type);
      }
      names_[name] = std::move(*result);
      return;
    }
  } else if (name.empty()) {
    if (!in_.accept("!")) refuse(start);
    read_macro(path.name, start);
  } else {
    const bool is_new = path.name == "new" || (path.name.empty() && in_.sees("["));
    in_.rewind(after_name);
    if (!is_new) return read_variable(name, start);
    const NewLocation made = read_location(builder_, name, start);
    Operand place = place_of(builder_.test, made.index);
    if (!made.is_boxed && !place.expr.operands[0].type.pointee().has(Qualifier::atomic)) {
      copyable_.push_back(made.index);
    }
    names_[name] = made.is_boxed ? Operand{std::move(place.expr.operands[0])} : std::move(place);
    return;
  }
  if (const size_t at = annotation.find("JoinHandle<");
      at < annotation.size() && results_.contains(static_cast<int>(threads_) - 1)) {
    const std::string_view type = annotation.substr(annotation.find('<', at) + 1);
    if (const auto told = scalar_named(trim(type.substr(0, type.find('>'))))) {
      inference_.learn(results_.rbegin()->second.open, *told);
    }
  }
  if (!name.empty()) names_[name] = {};
}

/// A constant, or another name for a location.
void MainReader::read_variable(const std::string& name, size_t start) {
  const std::optional<WrittenType> type = in_.accept(":") ? std::optional(read_written_type(builder_)) : std::nullopt;
  in_.expect("=");
  Reader outside(builder_, Reader::no_thread, inference_, names_);
  const bool is_typed =
      type && type->kind == WrittenType::Kind::plain && !type->type.is_void() && !is_compound(type->type);
  Operand value = is_typed ? Operand{outside.read_value(type->type)} : outside.read_expression();
  const bool moves_atomic = value.is_in_memory() && value.expr.operands[0].type.pointee().has(Qualifier::atomic);
  if (!constant_in(moves_atomic ? value.expr.operands[0] : value.expr)) refuse(start);
  names_[name] = std::move(value);
}

/// On the scope with that name, if there is one.
void MainReader::read_spawn(const std::string& handle, const std::string& scope, size_t start) {
  const int thread = main_.start_thread(handle, threads_, start);
  const auto joiner =
      std::find_if(scopes_.rbegin(), scopes_.rend(), [&](const ThreadScope& it) { return it.name == scope; });
  if (joiner != scopes_.rend()) {
    joiner->threads.push_back(thread);
  } else if (!scope.empty()) {
    in_.fail_at(start, "'{}' is no scope of threads", scope);
  }
  Reader reader(builder_, thread, inference_, names_);
  in_.expect("(");
  const bool moves = in_.sees("move");
  Expr body = reader.read_closure_of_thread(handle);
  in_.expect(")");
  if (const auto result = reader.names.find(handle); result != reader.names.end() && result->second.expr.as<Get>()) {
    results_.insert_or_assign(thread, result->second);
  }
  reader.finish(std::move(body), start);
  for (const int location : moves ? copyable_ : std::vector<int>()) main_.note_copy(location, thread, start);
}

void MainReader::read_scope() {
  const Names outer = names_;
  in_.expect("(");
  in_.expect("|");
  scopes_.push_back({in_.name()});
  in_.expect("|");
  read_statements();
  in_.expect(")");
  for (const int thread : scopes_.back().threads) main_.join(thread);
  scopes_.pop_back();
  names_ = outer;
}

/// Returns the thread's value, if an assert can name it.
std::optional<Operand> MainReader::read_join(const std::string& handle, size_t start) {
  const std::optional<int> thread = main_.join(handle);
  if (!thread) in_.fail_at(start, "'{}' is no thread that is still to be joined", handle);
  if (!in_.accept_all({".", "unwrap", "("}) && !in_.accept_all({".", "expect", "("})) return std::nullopt;
  skip_past(in_, ")");
  if (!results_.contains(*thread) || results_.at(*thread).is_option) return std::nullopt;
  const Operand& result = results_.at(*thread);
  return Operand{main_.result(*thread, result.expr.as<Get>()->reg), Operand::Kind::value, result.open};
}

void MainReader::read_macro(const std::string& name, size_t start) {
  Reader outside(builder_, Reader::no_thread, inference_, names_);
  if (const std::optional<Expr> asserted = outside.accept_asserted(name)) return main_.add_assert(*asserted, start);
  if (!is_printing_macro(name)) refuse(start);
  const bool was_alone = main_.is_alone();
  const Expr printed = outside.read_printed([&] {
    const std::string handle(in_.peek_name());
    const bool joins = !handle.empty() && in_.accept_all({handle, ".", "join", "(", ")"});
    if (joins) read_join(handle, start);
    return joins;
  });
  // A relaxed load changes nothing for the threads, and no load does once they have ended.
  for_each_node(printed, [&](const Expr& part) {
    if (is_access(part) && (!part.as<Load>() || (!was_alone && !tags_of(part).has(Tag::relaxed)))) refuse(start);
  });
}

void MainReader::refuse(size_t start) const {
  in_.fail_at(start, "outside a thread, a test can only make its locations, spawn threads, join them, and then assert");
}

}  // namespace weakspot::lang::rust
