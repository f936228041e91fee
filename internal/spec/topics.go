package spec

import "strings"

// topic is a set of things that a heading, or those above it, is about.
type topic uint16

const (
	aboutRequirements topic = 1 << iota
	aboutCriteria
	aboutStories
	aboutScenarios
	aboutDependencies
	aboutCoverage
	// aboutRecap sections talk of ids that are defined elsewhere.
	aboutRecap
	// aboutHistory sections give a requirement's other versions.
	aboutHistory
	aboutRetired
	aboutPhase
	// aboutGuidance sections are a template's instructions to its writer.
	aboutGuidance
	aboutSettled
)

// topicWords are matched against a heading in lower case.
var topicWords = []struct {
	topic          topic
	latin, foreign []string
}{
	{aboutRequirements,
		[]string{"requirement", "constraint", "functional", "anforderung", "exigence", "requisit", "requerimiento", "wymagani", "vereisten", "gereksinim", "kebutuhan"},
		[]string{"要件", "要求", "需求", "요구", "требовани", "вимоги", "yêu cầu"}},
	{aboutCriteria,
		[]string{"success", "measurable", "erfolgs", "sucesso"},
		[]string{"成功", "성공", "успех", "éxito", "succès", "thành công"}},
	{aboutStories,
		[]string{"stories", "story", "user scenario", "journey", "historia", "histoire"},
		[]string{"故事", "ストーリー", "스토리", "истори", "história"}},
	{aboutScenarios,
		[]string{"acceptance", "scenario", "akzeptanz", "abnahme", "acepta", "aceita", "acceptation", "szenari", "escenario"},
		[]string{"受け入れ", "受入", "验收", "驗收", "シナリオ", "场景", "場景", "情境", "수용", "인수", "시나리오", "приемк", "приёмк", "сценари", "cenário", "scénario"}},
	{aboutDependencies,
		[]string{"dependenc", "execution order", "critical path"},
		[]string{"依存", "依赖", "依賴", "相依", "의존", "зависимост", "abhängig", "dépendance", "dependência"}},
	{aboutCoverage,
		[]string{"coverage", "traceab", "mapping", "matrix", "cross-ref", "cobertura", "couverture", "abdeckung"},
		[]string{"カバレッジ", "トレーサ", "対応表", "覆盖", "覆蓋", "追溯", "映射", "對應", "추적", "매핑", "покрыти"}},
	{aboutRecap | aboutHistory,
		[]string{"clarification", "changelog", "change log", "history", "revision", "amendment"},
		[]string{"履歴", "明確化", "澄清"}},
	{aboutRecap,
		[]string{"summary", "notes", "checklist", "parallel ex", "parallel opp", "strategy", "progress", "status", "priority order", "quick ref", "mvp", "review", "assumption", "references", "related", "impact", "verification", "results"},
		[]string{"摘要", "サマリ", "並列", "并行", "요약"}},
	{aboutRetired,
		[]string{"removed req", "retired", "withdrawn", "deprecated req", "superseded req", "dropped req"},
		[]string{"廃止された"}},
	{aboutPhase,
		[]string{"phase", "fase", "stage", "milestone", "sprint", "work package"},
		[]string{"フェーズ", "阶段", "階段", "단계", "фаза", "этап"}},
	{aboutGuidance,
		[]string{"quick guidelines", "for ai generation", "execution flow", "execution status", "acceptance checklist", "task generation rules"},
		nil},
	{aboutSettled,
		[]string{"original request", "resolved questions", "resolved clarification"},
		nil},
}

func topicsOf(heading string) topic {
	heading = strings.ToLower(head(heading, 200))
	ascii := span(heading, 0, func(c byte) bool { return c < 0x80 }) == len(heading)
	var topics topic
	for _, t := range topicWords {
		if containsAny(heading, t.latin...) || !ascii && containsAny(heading, t.foreign...) {
			topics |= t.topic
		}
	}
	if strings.Contains(heading, "unresolved") {
		topics &^= aboutSettled
	}
	return topics
}

func (b *Block) about(t topic) bool { return b.topics&t != 0 }

// Authored reports whether the block is the author's own statement, rather than
// a quotation or a template's instructions to its writer.
func (b *Block) Authored() bool { return !b.Quoted && !b.about(aboutGuidance|aboutSettled) }
