# Godot's JSON writers leave some things as they are that JSON doesn't allow, and the server could not read those.
# This file is the same for Godot 3 and 4.

const Socket = preload("socket.gd")

# A quote; an escape; a control character or half an emoji; a number that is not finite.
const PATTERN = "\"|\\\\.|[\\x00-\\x1f\\x{d800}-\\x{dfff}]|-?(nan|inf)"

var _suspects = RegEx.new()


func _init():
	_suspects.compile(PATTERN)


# Returns the value as JSON, in UTF-8.
func write(value):
	return Socket.utf8_of(_mend(Socket.json_of(value)))


func _mend(text):
	var mended = ""
	var from = 0
	var is_in_string = false
	for found in _suspects.search_all(text):
		var part = found.get_string()
		if part == "\"":
			is_in_string = not is_in_string
			continue
		if not is_in_string:
			part = "null"
		elif part == "\\v":
			part = "\\u000b"
		elif found.get_end() - found.get_start() == 1:
			part = "\\u%04x" % Socket.code_of(part)
		mended += text.substr(from, found.get_start() - from) + part
		from = found.get_end()
	return mended + text.substr(from, text.length() - from)
