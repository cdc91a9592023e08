# The settings of the agent under Compose. After a change: docker compose restart embled
# The broker, the base topic, the backend and the live page are set in docker-compose.yml.

# With no LED listed, a pin is claimed by its first command.
leds:
#  - { name: hall, pin: 17 }
#  - { name: build, pins: { red: 22, green: 23, blue: 24 } }
