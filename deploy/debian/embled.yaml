# yaml-language-server: $schema=/usr/share/embled/embled.schema.json
#
# The settings of the embled service. An upgrade never changes this file.
# To use an example, remove the "# " from the start of its lines. Then check the file and restart the service:
#
#   sudo embled config check && sudo systemctl restart embled
#
# /usr/share/doc/embled/docs/settings.md describes every setting.

# The MQTT broker to connect to. Without one, embled runs its embedded broker, which only this machine can reach.
# mqtt:
#   url: mqtt://127.0.0.1
#   username: embled
#   password_file: /etc/embled/password

# The LEDs to drive. Without this list, a pin is left alone until a command names it.
# A pin is a GPIO number, and not a position on the header.
# leds:
#   - { name: hall, pin: 17 }
#   - { name: act, system: ACT }
