blueprint:
  name: "embled: flash on an event"
  description: >-
    Flashes embled LEDs for a while when something happens, such as a ring at the door.
    Then each LED goes back to what it showed.
  domain: automation
  homeassistant:
    min_version: 2024.11.0
  input:
    event:
      name: When
      selector:
        trigger:
    lights:
      name: LEDs
      description: The list has every MQTT light. Choose only those of an embled device.
      selector:
        entity:
          multiple: true
          filter:
            integration: mqtt
            domain: light
    mode:
      name: Mode
      description: Or the name of a profile of your own.
      default: blink_fast
      selector:
        select:
          custom_value: true
          options: ["on", blink_slow, blink_medium, blink_fast, pulse_fast_double_once, pulse_slow_once]
    seconds:
      name: For how long
      description: A mode that ends by itself goes back sooner.
      default: 3
      selector:
        number:
          min: 0.5
          max: 600
          step: 0.5
          unit_of_measurement: s
          mode: box
    color:
      name: Colour
      description: For RGB LEDs.
      default: [0, 0, 255]
      selector:
        color_rgb:
    brightness:
      name: Brightness
      description: For LEDs that can dim.
      default: 100
      selector:
        number:
          min: 1
          max: 100
          unit_of_measurement: "%"
    priority:
      name: Priority
      description: An alert or a flash of a higher priority hides this one.
      default: 50
      selector:
        number:
          min: 0
          max: 100

mode: parallel
max: 100

variables:
  lights: !input lights
  mode: !input mode
  seconds: !input seconds
  color: !input color
  brightness: !input brightness
  priority: !input priority

triggers: !input event

actions:
  - variables:
      # The picker cannot tell embled's lights from other MQTT lights.
      foreign: "{{ expand(lights) | map(attribute='entity_id') | reject('is_device_attr', 'manufacturer', 'embled') | list }}"
      # A light has its topic only while it is available.
      leds: "{{ expand(lights) | selectattr('attributes.topic', 'defined') | map(attribute='entity_id') | reject('in', foreign) | list }}"
  - if: "{{ foreign | count > 0 }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "embled_{{ this.entity_id }}"
          title: A light is not one of embled's
          message: >-
            The automation "{{ this.attributes.friendly_name }}" can show nothing on: {{ foreign | join(', ') }}.
            Edit it, and choose only lights of an embled device.
  - repeat:
      for_each: "{{ leds }}"
      sequence:
        - action: mqtt.publish
          data:
            # Under one name, a flash of a low priority would replace one of a high priority.
            topic: "{{ state_attr(repeat.item, 'topic') }}/alert/flash_{{ priority | int }}"
            # At QoS 1 the broker would keep it for an agent that is away, which would flash late.
            qos: 0
            payload: >-
              {% set kinds = state_attr(repeat.item, 'supported_color_modes') %}
              {% set dimmable = 'brightness' in kinds or state_attr(repeat.item, 'dimmable') %}
              {{ {
                'mode': mode,
                'ttl_ms': seconds * 1000,
                'priority': priority,
                'brightness': (brightness * 255 / 100) | round | int if dimmable else none,
                'color': dict(r=color[0], g=color[1], b=color[2]) if 'rgb' in kinds else none,
              } | to_json }}
