# Real pins, through one device and one group:
#   export GPIO_GID=$(getent group gpio | cut -d: -f3)
#   docker compose -f docker-compose.yml -f docker-compose.pi.yml up -d
services:
  embled:
    environment:
      EMBLED_BACKEND: gpiochip
    devices: ["${GPIO_CHIP:-/dev/gpiochip0}:/dev/gpiochip0:rw"]
    group_add: ["${GPIO_GID:?set it to the number of the group gpio, which getent group gpio shows}"]
