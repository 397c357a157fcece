# Keeps a guest account's key in the game's user folder, in one file for each server.


func read(url):
	var file = ConfigFile.new()
	if file.load(_path_of(url)) != OK:
		return ""
	return str(file.get_value("account", "key", ""))


func write(url, key):
	if read(url) == key:
		return
	var file = ConfigFile.new()
	file.set_value("account", "version", 1)
	file.set_value("account", "key", key)
	if file.save(_path_of(url)) != OK:
		push_warning("Snakepit could not write %s, so the account ends with the game." % _path_of(url))


func _path_of(url):
	return "user://snakepit-%s.cfg" % url.md5_text()
