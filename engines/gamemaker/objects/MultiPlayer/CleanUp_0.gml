// So that the others see this player go at once.
if (net_is_open) net_send("leave", [], undefined);
if (net_socket >= 0) network_destroy(net_socket);
for (var _i = 0; _i < array_length(net_retired); _i += 1) network_destroy(net_retired[_i]);
