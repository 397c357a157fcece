# Plays snake over a plain WebSocket: python3 examples/websocket-client.py ws://localhost:3000/ws [ROOM-KEY]
# It needs the package "websockets". A locked server also needs a session token in the variable TOKEN.
import asyncio
import json
import os
import sys

import websockets

CLOCKWISE = {"UP": "RIGHT", "RIGHT": "DOWN", "DOWN": "LEFT", "LEFT": "UP"}


async def play(url="ws://localhost:3000/ws", key=None):
    async with websockets.connect(url) as socket:

        async def send(event, *args, id=None):
            await socket.send(json.dumps({"event": event, "args": args, "id": id}))

        if os.environ.get("TOKEN"):
            await send("auth", {"token": os.environ["TOKEN"]}, id="auth")
        await send("join game", {"room": key, "name": "Python"}, id="join")

        async for text in socket:
            message = json.loads(text)
            event = message.get("event")
            if message.get("ok") is False:
                return message["error"]["message"]
            if event == "removed":
                return message["args"][0]["message"]
            if message.get("id") == "join":
                player_id = message["playerId"]
                print("In room", message["roomKey"], flush=True)
            elif event in ("init setup", "die"):
                await send("ready")
            elif event == "tick":
                state = message["args"][0]
                me = next((snake for snake in state["snakes"] if snake["id"] == player_id), None)
                if me and state["tick"] % 4 == 0:
                    print(f"tick {state['tick']}: {me['direction']}, score {me['score']}", flush=True)
                    await send("change", CLOCKWISE[me["direction"]])


try:
    sys.exit(asyncio.run(play(*sys.argv[1:3])))
except (OSError, websockets.WebSocketException) as error:
    sys.exit(f"No connection: {error}")
except KeyboardInterrupt:
    pass
