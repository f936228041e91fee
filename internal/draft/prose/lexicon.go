package prose

import (
	"strings"

	"github.com/specbot-dev/specbot/internal/text/lazy"
)

// Topic is what a heading or a label says its text is about.
type Topic int

// The topics. None is for text with no heading, or one that is not recognised.
const (
	None Topic = iota
	Problem
	Context
	Wanted
	Optional
	Acceptance
	Expected
	Observed
	Reproduction
	Excluded
	EdgeCases
	Measures
	Assumptions
	Constraints
	Questions
	Approach
	Alternatives
	Security
	Rollout
	Data
	Interface
	Audience
	Boilerplate
)

var patternLayout = strings.NewReplacer("\n", "", "\t", "", "'", "['’]")

// pattern compiles expr to ignore case, and without the line breaks and tabs that make a
// long one readable.
func pattern(expr string) *lazy.Regexp {
	return lazy.MustCompile("(?i)" + patternLayout.Replace(expr))
}

// topics are tried in order, so the narrower come first. Many of the words in this
// file are cut short, so that "reproduc" matches each of its inflections.
var topics = []struct {
	topic Topic
	words *lazy.Regexp
}{
	{Boilerplate, pattern(`code of conduct|^(pre-?\w+ |submission )?check(list|s)$|^prerequisites$|preflight|existing issue|before (you )?submit|^terms( and| of|$)|^contact (details|info)|
		willing|(like|want|able) to (contribute|help|submit|work)|^contribut(ion|ing)$|^validations$|^confirmations?$|^((app|package|library|software|os) )?versions?( info\w*)?$|^environment$|^(operating system|os|platform|browsers?|device|desktop|smartphone|system info\w*)\b|
		\blog output|^(relevant )?logs?$|stack ?trace|^screenshots?|^priority$|^severity$|^references$|^related( issues| links)?$|^links$|what (version|browsers)|
		^how (important|urgent) is|^(which|affected) (component|area|package|platform)s?($| (is|are|does|do) )|
		^umgebung|^entorno|^environnement|^окружение|^версия|^环境|^版本|^環境|^バージョン`)},
	{Excluded, pattern(`out[- ]of[- ]scope|not in scope|non-?goals?|^exclu(ded|sions?)|not (included|needed|doing|planned|now|wanted)|won't (do|have|fix)|
		(don't|do not) (want|need)$|^future\b|^later$|follow-?ups?$|nicht (im umfang|enthalten|teil)|nicht-?ziele|abgrenzung|außerhalb|fuera de(l)? alcance|no incluye|
		hors (du )?p[ée]rim[èe]tre|fora d[eo] escopo|вне рамок|не входит|за рамками|不在范围|范围之?外|非目标|不包[括含]|対象外|スコープ外|やらないこと`)},
	{Alternatives, pattern(`alternativ|workarounds?|^options considered|other (options|approaches)|prior art|tried|альтернатив|替代|备选|代替`)},
	{Reproduction, pattern(`reproduc|^repro\b|reproduzier|nachstell|reproduire|reproduzir|воспроизв|[复重]现|再現`)},
	{Expected, pattern(`\bexpect|should (have )?happen|desired behaviou?r|^after$|erwart|esperad|attendu|ожида|期望|预期|期待`)},
	{Observed, pattern(`^actual|actual(ly)? (behav|result|output|happen)|what happen(ed|s)( instead)?$|observed|describe the bug|bug description|^(the )?bug$|
		tatsächlich|fehlerbeschreibung|resultado (actual|obtenido)|фактическ|实际|実際`)},
	{Problem, pattern(`problem|motivation|^why\b|^background( and| &|$)|^current(ly| behaviou?r| state| situation| workflow)?$|^today$|rationale|\bpain|benefits?$|^impact$|^(as[- ]is|status quo)$|
		hintergrund|ist-zustand|aktuell|motivaci|comportamiento actual|problème|проблем|сейчас|текущ|背景|问题描述|现状|动机|課題|現状|理由`)},
	{Questions, pattern(`^(open |outstanding |other )?questions?$|^unresolved|^unknowns|fragen|preguntas|вопросы|疑问|待定|質問|未決`)},
	{EdgeCases, pattern(`(edge|corner|error|special) cases?|error handling|^failures?( modes?| model| cases| handling)?$|randf[äa]ll|sonderf[äa]ll|fehlerf[äa]ll|casos (l[íi]mite|extremos)|cas limites|граничн|边界|异常|エッジケース|異常系`)},
	{Acceptance, pattern(`acceptance|definition of done|done when|^ac$|akzeptanz|abnahme|aceptaci|acceptation|aceita|при[её]мк|验收|受け?入れ?|完了条件`)},
	{Measures, pattern(`^success( criteria| measures|$)|^(success |key )?metrics|^measur(es|able|ement)|^kpis?$|erfolg|[ée]xito|succès|успех|成功`)},
	{Assumptions, pattern(`assumption|^dependenc|^depends on|^blocked by|annahme|abhängigkeit|supuesto|hypoth[èe]s|допущени|зависимост|^依赖|^假设$|^前提条件`)},
	{Constraints, pattern(`constraints?$|^non-?functional|^performance$|einschränkung|restricci|contrainte|ограничени|约束|制約`)},
	{Optional, pattern(`nice[- ]to[- ]haves?|^optional|^stretch|^bonus|could[- ]haves?|deseable|желательно|可选|任意`)},
	{Security, pattern(`^(security|privacy)( (and|&) privacy| considerations)?$|^sicherheit$|^seguridad$|^безопасность$|^安全性?$|^セキュリティ$`)},
	{Rollout, pattern(`roll-?out|roll-?back|^(migration|release|deployment)( plan)?$`)},
	{Data, pattern(`data model|^schema$|entities$|datenmodell|modelo de datos|модель данных|数据模型|データモデル`)},
	{Interface, pattern(`^(proposed )?(api|endpoints?)( (sketch|changes|design))?$`)},
	{Audience, pattern(`^(target )?(users|audience|personas?)$|^who (is|are|would)|zielgruppe`)},
	{Approach, pattern(`implementation|^(proposed |technical )?design\b|^technical\b|approach|architecture|(possible|suggested|proposed) fix|root cause|umsetzung|implementaci|реализаци|实现|実装`)},
	{Context, pattern(`context$|^notes?$|^additional (info|notes|details|comments)|anything else|^examples?$|^misc|kontext|hinweis|контекст|примечани|备注|补充|補足|備考`)},
	{Wanted, pattern(`requirements?$|solution|propos(al|ed)|^goals?$|^(in )?scope$|^features$|must[- ]haves?|(you|i|we)('d| would)? (like|want|need)|^wanted|^what$|^rules$|^to-?do$|^tasks$|
		^desired|^(user )?stor(y|ies)$|^scenarios$|anforderung|lösung|vorschlag|^ziele?$|soll-zustand|requisitos|soluci|propuesta|objetivos?$|exigences|требовани|решение|предложение|需求|要求|方案|目标|要件|提案|要望`)},
}

// plainHeading is a heading that says nothing of the text under it.
var plainHeading = pattern(`descri|summary|overview|details|request|^feature|^idea|tl;?dr|use cases?|^behaviou?r$|beschreibung|zusammenfassung|resumen|résumé|описание|描述|概述|概要|説明`)

// detailHeading is one that, after a demand, goes on to spell it out.
var detailHeading = pattern(`^(details?|behaviou?r|spec(ification)?|how it (should |would |will )?works?)\W*$`)

func topicOf(label string) Topic {
	label, _, _ = strings.Cut(label, "(")
	label = strings.TrimFunc(label, func(r rune) bool { return !isLetter(r) })
	for _, t := range topics {
		if t.words.MatchString(label) {
			return t.topic
		}
	}
	return None
}

const (
	// Things that software does, so that a command to do one is about the system.
	systemVerbs = `show|display|send|log|record|validate|reject|refuse|notify|warn|prevent|support|store|keep|remember|return|accept|retry|block|hide|limit|include`
	changeVerbs = `add|allow|let|make|implement|provide|enable|disable|create|remove|replace|rename|update|upgrade|use|export|import|offer|expose|move|change|stop|
		list|sort|filter|handle|improve|increase|reduce|speed up|migrate|drop|delete|ensure|require|don't|do not|never|always`
	units = `ms|milliseconds?|s|secs?|seconds?|sekunden?|segundos?|secondes?`
)

var (
	modal = pattern(`\b(must|mustn't|shall|should|shouldn't|ought to|(needs?|has|have) to be able|needs? to be|(is|are) required to)\b|
		\b(muss|müssen|soll|sollen|sollte|sollten|darf|dürfen|debe|deben|debería|deberían|tiene que|doit|doivent|devrait|devraient|deve|devem|deveria)([^\pL]|$)|deberá|
		долж(ен|на|но|ны)|необходимо|нужно|нужн[аы]|следует|нельзя|必须|必須|应该|应当|需要|不得|不应|不能被|不允许|禁止|べき|必要があ|なければな|てはいけ|てはなら|ようにする|こと。?$`)
	// advice is the part of modal that cannot describe how things are today.
	advice = pattern(`\b(should|shouldn't|ought to|soll|sollen|sollte|sollten|debería|deberían|devrait|devraient|deveria)([^\pL]|$)|долж(ен|на|но|ны)|应该|应当|べき`)
	wish   = pattern(`\b(i|we)('d| would)( really| also)? (like|love|prefer|expect)\b|\b(i|we) (really |also |just |don't |do not )?(want|need|expect|expected|propose|suggest)\b|
		\b(would|'d) be (\w+ )?(nice|great|good|helpful|useful|handy|cool|awesome|better) (if|to)\b|^please\b|^(let's|lets)\b|
		\b(möchten?|wünschen?)\b|wäre (es )?(\w+ )?(schön|gut|toll|hilfreich)|\b(quiero|queremos|necesito|necesitamos|gustaría)|sería (\w+ )?(bueno|útil|genial)|
		\b(voudrais|aimerais|aimerions|gostaria)|serait (bien|utile|pratique)|хотелось бы|хочу|хотим|было бы (хорошо|удобно|здорово)|добавьте|希望|想要|请(添加|增加|支持)|ほしい|欲しい|たいです|したい`)
	command    = pattern(`^(also,? |please,? )?(` + systemVerbs + `|` + changeVerbs + `)\s+\S`)
	nounUse    = pattern(`^\S+ (\S+ )?(is|are|was|were|has|have|does|doesn't|fails?|crashes|of|takes?)\b`)
	permission = pattern(`^(only |no |an? |each |every |the )?\w+( \w+)? (can|may|cannot|can't|will be able to|would be able to)\b`)
	rule       = pattern(`\b(at (most|least)|no (more|longer|fewer) than|up to \d|maximum|minimum|limited to|by default|defaults to|only|never|always|each|every|(is|are) \w+(ed|en|ent|ept|own))\b|\d|
		höchstens|mindestens|máximo|mínimo|не более|не менее|最多|至少|最大|以内|不能|只能`)

	bound = pattern(`\b(at (most|least)|no (more|longer|fewer) than|up to) \d`)

	// guess is a modal that estimates or supposes.
	guess = pattern(`\b(should|shouldn't|must)( not)?( probably)? (be ((pretty|fairly|quite|too|very|relatively) )?(easy|simple|straightforward|trivial|hard|difficult|doable|enough)( to (add|do|fix|implement|build)|\W*$)|
		be (an? (\w+ )?(bug|one-liner|race|regression|thing|issue|problem|(easy|quick|simple) (fix|change))|noted|related|caused|something|because)\b|have been\b|take long\b|help\W*$)|\bi (must|should) (say|admit|mention|add|note|be (doing|missing))\b|\bas (it|they) should\b|\bshould never have been\b|
		\bwe should (keep in mind|remember that)\b|^please (let me|see|find|advise|help|note|tell me)|\bi (just )?want(ed)? to (say|thank|ask|report|mention)`)
	rhetorical = pattern(`, (right|no|yes|isn't it)\?$|^(any )?(thoughts|ideas|suggestions|opinions)\?$|^(what do you (all )?think|wdyt|does (this|that) make sense|am i missing|has anyone|anyone else|is (this|that) (possible|doable|a known))`)
	putOff     = pattern(`^(this|that|these|those|they) (can|could|should|will) be (handled|done|added|covered|left|tracked) (later|separately|elsewhere|in )`)
	today      = pattern(`\b(currently|right now|at the moment|at present|nowadays|these days|so far|until now|as it stands|used to|yesterday|last (week|month|year|night))\b|^(today|now)\b|\btoday[.!]?$|
		\b(derzeit|aktuell|momentan|zurzeit|bisher|actualmente|ahora mismo|hoy en día|actuellement|aujourd'hui|atualmente)\b|сейчас|в настоящее время|目前|现在|当前只|現在|現状|今は`)
	narrative = pattern(`\b(i|we|my|our|me|us|was|were|had|did|tried|(has|have) to|complain\w*|annoying|frustrating|painful|tedious|because|unfortunately|\w+n't|no way)\b|
		^(this|that|these|those|there|it's|it is|for example|e\.g\.|see|but|so|otherwise)\b`)
	hedge  = pattern(`^(maybe|perhaps|possibly|not sure|i('m| am) not sure|i wonder|i was thinking( that)? (maybe|perhaps)|i don't know|no idea|decide (on|whether|if|how|what)\b|tbd\b|vielleicht|quizás?|tal vez|` + toTalkOver + `)`)
	pledge = pattern(`^i('ve| have)? (already )?(searched|checked|read|looked|tried|verified|reviewed|confirmed|agree|confirm|understand)\b|^i('m| am|'d be| would be) (willing|happy|using|running|on the latest)|
		^i can (help|submit)|code of conduct|not a duplicate|existing issues|^this is not`)

	exclusion = pattern(`out of scope|(not|isn't|aren't) (in scope|part of this|a goal)|beyond the scope|\b(we|i) (don't|do not|won't|will not) (need|care|plan|support|do|cover)\b|^no need (to|for)\b|
		^(i (don't|do not) think|it('s| is) not true)( that)? we('ll| will)? need\b|^(it|this) (doesn't|does not) (need|have) to\b|
		(not|n't) (be )?(needed|required|necessary|planned|included)(\W*$| (for now|yet|here|right now|at this|in this|for this|(in|for) (v\d|the first)))|
		\bcan (wait|come later|be (done|added|left) later)|\b(separate|follow-up|future|later|another) (issue|ticket|pr|release|version)\b|^(ignore|leave out|skip) .* for now|^leave out\b|
		nicht (im umfang|teil dieses|nötig|notwendig)|brauchen wir nicht\W*$|^wir brauchen kein|fuera de(l)? alcance|no (es necesario|hace falta|necesitamos)|hors p[ée]rim|^pas besoin d|не входит в|не нужн[оа]|不在.{0,6}范围|暂不|不需要|対象外|スコープ外|不要です`)
	assumption = pattern(`^(i |we )?(can )?assum(e|ing)\b|\bi'm assuming\b|^(this|it) (depends on|relies on|is blocked by|assumes)\b|^(depends on|blocked by)\b|wir gehen davon aus|asumimos|suponemos|предполага`)
	suggestion = pattern(`\b(we|you|one|i) (could|might) (just |probably |simply )?(use|reuse|store|put|implement|do|build|cache)\b|\b(could|can|might) be (implemented|done|built)\b|^(one|a possible) (way|option|approach)\b`)
	aboutDraft = pattern(`^(please )?(keep (it|this|the spec) (short|brief|simple|small)|focus on|concentrate on|be (brief|concise)|write (it|this|the spec|in)|draft|use the .*template)|^(please|now|again)\W*$`)

	speed = pattern(`\b(under|within|less than|below|at most|no more than|faster than|in|unter|innerhalb von|weniger als|menos de|moins de)\s+\d[\d.,]*\s?(` + units + `)\b|
		[<≤]\s?\d[\d.,]*\s?(` + units + `)\b|\bp(50|9\d)\b|\d\s?% of\b|\b(drops?|falls?|rises?|reduced?|increased?|cut)\b.* by (at least )?(half|\d+\s?%)|
		\d[\d,.k]* (concurrent|simultaneous|requests per second|rps|fps)|\d\s?% (uptime|availability)|\d\s?(毫秒|秒)(以内|内|之内)|(менее|быстрее|не более|за|не дольше) (чем за )?\d+ (мс|секунд)`)
	// timer is a rule about time, as opposed to a target for speed.
	timer        = pattern(`\b(expir|lock|time.?out|wait|retr[yi]|disappear|dismiss|clos|log(ged)? out)`)
	lack         = pattern(`\b(only|missing|lacks?|cannot|not?|never|but|too|hard)\b`)
	condition    = pattern(`^(if|when|whenever|once|unless|after|while|in case|wenn|falls|si|cuando|если|когда)\s|^(如果|若|当)|場合`)
	failureWords = pattern(`\b(fail(s|ed|ure|ing)?|errors?|invalid|unknown|empty|missing|offline|unavailable|unreachable|is down|time[sd]? ?out|exceed(s|ed)?|too (large|big|long|many)|
		already|duplicates?|expired|malformed|corrupt\w*|(is|are|has|have) no|(does not|doesn't) exist|not found|conflicts?|denied|lost|bounces)\b|
		fehl|ungültig|falla|inválid|vací|ошибк|недоступ|失败|错误|为空|超过|失敗|エラー`)
	circumstance = pattern(`\b(if|when|unless|in case|wenn|falls|si|cuando)\b|если|когда|如果|若|时|場合`)

	bugLabel     = pattern(`^[^\pL]*((bug( report)?|bugfix|regression|crash|defect|fehler|bogue|баг|不具合|バグ|缺陷)\s*[\]:：)】(–-]|(fix|ошибка)([^\pL]|$))`)
	featureLabel = pattern(`^[^\pL]*(feat|feature|enhancement|proposal|rfc|idea|request)\b`)
	bugWords     = pattern(`\b(crash(es|ed|ing| (on|when|in|at|after))|panics?|fails?|failing|(is|are) broken|broken$|breaks|hangs|freezes|throws|leaks?|wrong|incorrect(ly)?|exception|off by one|
		(doesn't|does not|don't|do not|won't|not|isn't|stopped) (work|load|open|sav|start|show|updat|respond)\w*|error (when|on|while|after|in))\b|^(can't|cannot|unable to)\b|
		stürzt|absturz|funktioniert nicht|no funciona|\bfalla\b|ne fonctionne pas|не работает|падает|崩溃|报错|无法|クラッシュ|動かない`)

	// withdrawal is what people write after striking an item out.
	withdrawal = pattern(`^\W*(dropped|removed|cancell?ed|rejected|postponed|deferred|moved|superseded|obsolete|duplicate|done|won't|wontfix|not (needed|doing|now)|no longer|out of scope)\b`)
	delivered  = pattern(`\b(done|shipped|merged|fixed|implemented|released) (in|by|with) (#|v?\d|pr\b)`)

	danglingWord    = pattern(`\b(the|a|an|of|to|and|or|with|for|by|from|than|that|is|are|be|must|should|not)$`)
	indexColumn     = pattern(`^(#|id|no\.?|nr\.?)$`)
	statementColumn = pattern(`^(requirements?|description|criteri(on|a)|rule|(user )?story)$`)
)
