title: Performance
aliases: [perf, speed, scalability]
groups:
  - category: Speed
    questions:
      - {quality: Measurability, about: 'second|\d+ ?ms\b|latency|fast|quick|respon', ask: "Does each time limit have a figure, and the share of attempts that must meet it?"}
      - {quality: Clarity, about: 'second|\d+ ?ms\b|latency|within', ask: "Is it clear where each time is measured from and to?"}
      - {quality: Measurability, about: 'background|schedul|batch|sync|queue|cache|notif|e-?mail', ask: "Is there a figure for how late or how stale a background result may be?"}
  - category: Load
    questions:
      - {quality: Measurability, about: 'concurren|simultaneous|per (second|minute|hour|day)|peak|throughput', ask: "Are the usual load and the peak load given as figures?"}
      - {quality: Completeness, about: 'records|rows|items|size|\d+ ?[kmg]b|large|up to', ask: "Is the largest amount of data stated, and how fast it grows?"}
      - {quality: Completeness, about: 'memory|cpu|storage|disk|bandwidth|battery|cost', ask: "Are there stated limits on memory, storage and cost?"}
  - category: Strain
    questions:
      - {quality: Coverage, about: 'overload|degrad|throttl|rate limit|busy', ask: "Does the spec say what gives way first when the load is too high?"}
      - {quality: Coverage, about: 'time.?out|unavailable|retr(y|ie)|external|third.party', ask: "Is the behaviour specified for when something that it relies on is slow?"}
      - {quality: Completeness, about: 'monitor|metric|alert|measur', ask: "Is it stated how a missed target would be noticed in use?"}
