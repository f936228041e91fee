title: API
aliases: [apis, rest, contract]
groups:
  - category: Contract
    questions:
      - {quality: Completeness, about: 'endpoint|request|api\b|call|operation', ask: "Is each operation named, with its required and optional inputs?"}
      - {quality: Clarity, about: 'respon|payload|field|json', ask: "Is the content of each response defined, including which parts may be absent?"}
      - {quality: Consistency, about: 'date|time|amount|currency|identifier|format', ask: "Are identifiers, dates and amounts described in the same way wherever they appear?"}
      - {quality: Completeness, about: 'list|search|filter|sort|pag(e|in)', ask: "Are the order, the page size and the empty result specified for each list?"}
  - category: Failure
    questions:
      - {quality: Coverage, about: 'error|fail|refus|reject|invalid', ask: "Is each way of failing listed, with how a caller tells it from the others?"}
      - {quality: Coverage, about: 'idempot|retr(y|ie)|duplicate|twice|again', ask: "Does the spec say what happens when the same request arrives twice?"}
      - {quality: Coverage, about: 'concurren|conflict|simultaneous|same time', ask: "Is the result of two callers changing one thing at once defined?"}
  - category: Callers
    questions:
      - {quality: Completeness, about: 'authentic|authori[sz]|token|key\b|scope', ask: "Is it stated how a caller is identified, and what each caller may do?"}
      - {quality: Measurability, about: 'rate|quota|limit|throttl|time.?out', ask: "Are rate, size and time limits given as figures?"}
      - {quality: Completeness, about: 'version|compatib|deprecat|existing', ask: "Does the spec say what existing callers can go on relying on?"}
